using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// A sample with a binary treatment S and its instruments Z, checked and on the device as [1, X, Z whitened; y, S].
/// Other columns are formulas in these. The untreated come first and, for local IV, each arm is in the order of its outcome.
/// </summary>
internal sealed class ChoiceSample
{
    private const string Shape = "write the formula as 'outcome ~ covariates | treatment ~ instruments'";

    private double[][]? covariateGradients;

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

        // Only the means within cells need a stored column of ones.
        var spare = options.Propensity == PropensityModel.Cells ? 3 : 2;
        Regressors = Regressors.Create(Weighted, columns, hasIntercept: true, spare);
        Covariates = Design.Kept.Count(column => column < model.Covariates.Columns.Count);
        if (Covariates == Design.Columns)
        {
            throw new EstimationException("No instrument varies given the covariates, so nothing moves the propensity on its "
                + "own: "
                + $"{Wording.List([.. columns.Skip(model.Covariates.Columns.Count).Select(column => column.Name)])}.");
        }

        // Centring the outcome keeps its level out of every sum of squares of local IV.
        var outcome = model.Outcome.Values;
        if (options.Method == MarginalTreatmentEffectMethod.LocalIv)
            Centre = Weighted.Host.Standardise(outcome, centre: true).Offset;
        HostColumn[] stored = [new(outcome, Centre), new(Treatment.Values), HostColumn.Ones];
        context.Device.Upload(stored.AsSpan(0, spare), Weighted.Host.Order, Design.Storage.Slice(Design.Columns, spare));
        var (target, ones) = (Design.Storage.Column(Design.Columns + 1), Design.Storage.Slice(Design.Columns + 2, spare - 2));
        Propensity = new Propensity(Weighted, options.Propensity, Regressors, Design.Columns, target, ones);
        Parametric = options.Propensity != PropensityModel.Cells ? Propensity
            : new Propensity(Weighted, PropensityModel.Linear, Regressors, Design.Columns, target, ones);
        Derivatives = new InstrumentDerivatives(this);
        var set = options.At is null ? model.Covariates : model.Covariates.At(VariableSetting.ParseList(options.At));
        SetCovariates = [.. Enumerable.Range(0, Covariates)
            .Where(j => !ReferenceEquals(set.Columns[Design.Kept[j]], model.Covariates.Columns[Design.Kept[j]]))];
        SetValues = new SparingColumns(Weighted, SetCovariates.Select(j => set.Columns[Design.Kept[j]].Values));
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

    /// <summary>The covariates that <c>--at</c> changes.</summary>
    public int[] SetCovariates { get; }

    /// <summary>Those covariates as given, rebuilt at its values.</summary>
    public SparingColumns SetValues { get; }

    /// <summary>What was taken from the outcome on the device.</summary>
    public double Centre { get; }

    /// <summary>The covariates that were kept, with the intercept.</summary>
    public int Covariates { get; }

    public int Rows => Weighted.Rows;

    public RowRange AllRows => new(0, Rows);

    public WhitenedDesign Design => Regressors.Design;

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

    /// <summary>The outcome as given, in one of the device's rows.</summary>
    public double OutcomeAt(int row) => Weighted.Model.Outcome.Values[Weighted.Host.HostRow(row)];

    /// <summary>The propensity's whitened columns.</summary>
    public RowValues R(RowProgram program) => Stored(program).Slice(0, Design.Columns);

    /// <summary>The whitened covariates, with the intercept.</summary>
    public RowValues X(RowProgram program) => Stored(program).Slice(0, Covariates);

    /// <summary>The outcome less <see cref="Centre"/>.</summary>
    public RowValues Y(RowProgram program) => Stored(program).Column(Design.Columns);

    public RowValues S(RowProgram program) => program.Read(Design.Storage.Column(Design.Columns + 1));

    public RowValues Index(RowProgram program, in Probabilities fitted) => fitted.Cells is { } cells
        ? program.Lookup(cells, fitted.Coefficients)
        : program.Combine(R(program), fitted.Coefficients);

    /// <summary>Runs a column's program, and returns the column in the device's order.</summary>
    public double[] Fetch(RowValues column, double[]? buffer = null)
    {
        column.Program.Fetch(column, (buffer ??= HugePages.Allocate<double>(Rows)).AsMemory(column.Program.Rows.Start));
        column.Program.Run();
        return buffer;
    }

    /// <summary>The coefficients of the whitened covariates that give the same index as these of the ones as given.</summary>
    public double[] ToWhitened(ReadOnlySpan<double> original)
    {
        var whitened = new double[Covariates];
        covariateGradients ??= Design.OriginalGradients(Covariates, Covariates);
        for (var j = Covariates - 1; j >= 0; j--)
            whitened[j] = (original[j] - Dense.Dot(whitened, covariateGradients[j])) / covariateGradients[j][j];
        return whitened;
    }

    private RowValues Stored(RowProgram program) => program.Read(Design.Storage.Slice(0, Design.Columns + 1));

    private int[] SortIntoArms(ModelSample model, MarginalTreatmentEffectOptions options)
    {
        var (s, order) = (Treatment.Values, HugePages.Allocate<int>(model.RowCount));
        var untreated = s.Length - s.AsSpan().Count(1.0);
        (Arms[0], Arms[1]) = (new RowRange(0, untreated), new RowRange(untreated, s.Length));
        Span<int> next = [0, untreated];
        for (var row = 0; row < s.Length; row++)
            order[next[(int)s[row]]++] = row;
        if (options.Method == MarginalTreatmentEffectMethod.LocalIv)
        {
            var (keys, outcome) = (HugePages.Allocate<double>(order.Length), model.Outcome.Values);
            for (var row = 0; row < keys.Length; row++)
                keys[row] = outcome[order[row]];
            Workers.Run(options.Threads ?? 2, 2, (_, arm) => Array.Sort(keys, order, Arms[arm].Start, Arms[arm].Count));
        }

        return order;
    }
}
