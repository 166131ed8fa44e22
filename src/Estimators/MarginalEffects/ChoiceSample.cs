using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// A sample with a binary treatment S and its instruments Z, checked and on the device as [1, X, Z whitened; S, 1, 1 - S].
/// The untreated come first and, for local IV, each arm is in the order of its outcome.
/// </summary>
internal sealed class ChoiceSample
{
    private const string Shape = "write the formula as 'outcome ~ covariates | treatment ~ instruments'";

    public ChoiceSample(FitContext context, ModelSample model, MarginalTreatmentEffectOptions options)
    {
        (Treatment, var columns) = PartsOf(model);
        (Options, Weighted) = (options, new WeightedSample(context.Device, model, SortIntoArms(model, options)));
        for (var arm = 0; arm < 2; arm++)
        {
            if (!Enumerable.Range(Arms[arm].Start, Arms[arm].Count).Any(row => Weighted.WeightAt(row) > 0))
                throw new EstimationException($"The treatment {Wording.Quote(Treatment.Name)} never varies: it is {1 - arm} "
                    + "in the whole sample.");
        }

        Regressors = Regressors.Create(Weighted, columns, hasIntercept: true, spareColumns: 3);
        Covariates = Design.Kept.Count(column => column < model.Covariates.Columns.Count);
        if (Covariates == Design.Columns)
        {
            throw new EstimationException("No instrument varies given the covariates, so nothing moves the propensity on its "
                + "own: "
                + $"{Wording.List([.. columns.Skip(model.Covariates.Columns.Count).Select(column => column.Name)])}.");
        }

        context.Device.Upload([new(Treatment.Values), new(columns[0].Values), new(Treatment.Values, 1, -1)], Weighted.Host.Order,
            Design.Storage.Slice(Design.Columns, 3));
        var target = Design.Storage.Column(Design.Columns);
        Propensity = new Propensity(Weighted, options.Propensity, Regressors, Design.Columns, target, Ones);
        Parametric = options.Propensity != PropensityModel.Cells ? Propensity
            : new Propensity(Weighted, PropensityModel.Linear, Regressors, Design.Columns, target, Ones);
        Derivatives = new InstrumentDerivatives(this);
        if (options.At is null)
            return;
        var set = model.Covariates.At(VariableSetting.ParseList(options.At));
        SetCovariates = Upload([.. Design.Kept.Take(Covariates).Select(column => set.Columns[column].Values)]);
    }

    public MarginalTreatmentEffectOptions Options { get; }

    public WeightedSample Weighted { get; }

    public DesignColumn Treatment { get; }

    /// <summary>The rows of the untreated, then of the treated.</summary>
    public RowRange[] Arms { get; } = new RowRange[2];

    public Regressors Regressors { get; }

    public Propensity Propensity { get; }

    /// <summary>The propensity or, since cells have no coefficients to test, the linear one in their place.</summary>
    public Propensity Parametric { get; }

    public InstrumentDerivatives Derivatives { get; }

    /// <summary>The covariates as given, rebuilt at the values of <c>--at</c>.</summary>
    public DeviceMatrix? SetCovariates { get; }

    /// <summary>The covariates that were kept, with the intercept.</summary>
    public int Covariates { get; }

    public int Rows => Weighted.Rows;

    public RowRange AllRows => new(0, Rows);

    public WhitenedDesign Design => Regressors.Design;

    public DeviceMatrix X => Design.X.Slice(0, Covariates);

    public DeviceMatrix Ones => Design.Storage.Column(Design.Columns + 1);

    public static string ArmName(int arm) => arm == 1 ? "treated" : "untreated";

    /// <summary>The treatment, and the propensity's columns.</summary>
    public static (DesignColumn Treatment, DesignColumn[] Columns) PartsOf(ModelSample model)
    {
        if (model.Endogenous is not { Columns: [var treatment] })
            throw new InputException($"mte needs one binary treatment and its instruments; {Shape}.");
        if (model.Instruments is not { Columns.Count: > 0 } instruments)
            throw new InputException($"mte needs at least one instrument for {Wording.Quote(treatment.Name)}; {Shape}.");
        OptionChecks.Require(model.Covariates.HasIntercept, "mte needs the intercept; leave '- 1' or '0 +' out of the formula.");
        ComplierSample.RequireBinary(treatment, "treatment");
        return (treatment, [.. model.Covariates.Columns, .. instruments.Columns]);
    }

    /// <summary>1 in the rows of an arm, and 0 in the others.</summary>
    public DeviceMatrix InArm(int arm) => Design.Storage.Column(Design.Columns + (arm == 1 ? 0 : 2));

    /// <summary>Columns in the host's order, as a new matrix.</summary>
    public DeviceMatrix Upload(double[][] columns)
    {
        var matrix = Weighted.Device.Allocate(Rows, columns.Length);
        Weighted.Device.Upload(Array.ConvertAll(columns, values => new HostColumn(values)), Weighted.Host.Order, matrix);
        return matrix;
    }

    /// <summary>Copies the whitened covariates into the leading columns of another matrix.</summary>
    public void CopyCovariates(IDevice device, DeviceMatrix destination) =>
        device.Gather(X, [.. Enumerable.Range(0, Rows)], destination.Slice(0, Covariates));

    /// <summary>Row j is the gradient of original coefficient j in the leading whitened ones, padded to a length.</summary>
    public double[][] OriginalGradients(int columns, int length)
    {
        var (unit, original, rows) = (new double[columns], new double[columns], new double[columns][]);
        for (var l = 0; l < columns; l++)
        {
            Array.Clear(unit);
            unit[l] = 1;
            Design.ToOriginal(unit, original);
            for (var j = 0; j < columns; j++)
                (rows[j] ??= new double[length])[l] = original[j];
        }

        return rows;
    }

    private int[] SortIntoArms(ModelSample model, MarginalTreatmentEffectOptions options)
    {
        var (s, order) = (Treatment.Values, new int[model.RowCount]);
        var untreated = s.Length - s.AsSpan().Count(1.0);
        (Arms[0], Arms[1]) = (new RowRange(0, untreated), new RowRange(untreated, s.Length));
        Span<int> next = [0, untreated];
        for (var row = 0; row < s.Length; row++)
            order[next[(int)s[row]]++] = row;
        if (options.Method == MarginalTreatmentEffectMethod.LocalIv)
        {
            var keys = Array.ConvertAll(order, row => model.Outcome.Values[row]);
            Workers.Run(options.Threads ?? 2, 2, (_, arm) => Array.Sort(keys, order, Arms[arm].Start, Arms[arm].Count));
        }

        return order;
    }
}
