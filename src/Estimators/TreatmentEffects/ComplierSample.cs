using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// A sample with a binary treatment D and instrument Z, checked and on the device as [X, D whitened; D, Z, y], with a
/// column of ones before y if X has none. Rows are sorted into the cells of the first step. Z is flipped if it lowers take-up.
/// </summary>
internal sealed class ComplierSample
{
    private const double NoMovement = 1e-10;
    private const byte Treated = 2, Offered = 1;

    private readonly byte[] kinds;
    private readonly Lazy<QuantileProblem> problem;

    public ComplierSample(FitContext context, ModelSample model)
    {
        (Treatment, Instrument) = (Binary(model.Endogenous, "treatment"), Binary(model.Instruments, "instrument"));
        OptionChecks.Require(model.Covariates.Columns.Count > 0,
            "The formula has no terms before '|'; keep the intercept or add a covariate.");
        Weighted = new WeightedSample(context.Device, model, SortIntoCells(model));
        RequireVariation(Instrument, "instrument");
        RequireVariation(Treatment, "treatment");

        Regressors = Regressors.Create(Weighted, [.. model.Covariates.Columns, Treatment], model.Covariates.HasIntercept,
            spareColumns: model.Covariates.HasIntercept ? 3 : 4);
        if (Design.Kept[^1] != model.Covariates.Columns.Count)
            throw new EstimationException(
                $"The covariates determine the treatment {Wording.Quote(Treatment.Name)}, so its effect is not identified.");
        if (Design.Columns == 1)
            throw new EstimationException($"Every covariate is zero in the sample: {Wording.List(Regressors.CollinearTerms)}.");
        var device = context.Device;
        var outcome = Weighted.Host.Standardise(model.Outcome.Values, Design.HasIntercept);
        HostColumn[] ones = Design.HasIntercept ? [] : [HostColumn.Ones];
        device.Upload([new(Treatment.Values), new(Instrument.Values), .. ones, outcome], Weighted.Host.Order,
            Design.Storage.Slice(TreatmentColumn, Design.Storage.Columns - TreatmentColumn));
        problem = new(() => new QuantileProblem(device, Design, model.Outcome.Values, Y, context.Cancellation));
        kinds = Kinds();
        if (model.OwnsColumns)
        {
            Instrument.Pack();
            Regressors.PackOriginals([.. model.Covariates.Columns, Treatment]);
        }

        var takeUp = new LinearModels(this, device, 1).Fit(Weighted.Weights).FirstStage(0);
        if (double.IsNaN(takeUp))
            throw new EstimationException(
                $"The covariates determine the instrument {Wording.Quote(Instrument.Name)}, so it never varies given them.");
        if (Math.Abs(takeUp) < NoMovement)
        {
            throw new EstimationException($"The instrument {Wording.Quote(Instrument.Name)} moves nobody: take-up of "
                + $"{Wording.Quote(Treatment.Name)} is the same with and without it, so there are no compliers.");
        }

        if (IsFlipped = takeUp < 0)
        {
            device.Write(Z, (first, z) =>
            {
                for (var i = 0; i < z.Length; i++)
                    z[i] = (kinds[first + i] ^= Offered) & Offered;
            });
        }
    }

    public WeightedSample Weighted { get; }

    public DesignColumn Treatment { get; }

    /// <summary>As given, even if it is flipped on the device.</summary>
    public DesignColumn Instrument { get; }

    public bool IsFlipped { get; }

    /// <summary>W = (X, D).</summary>
    public Regressors Regressors { get; }

    public WhitenedDesign Design => Regressors.Design;

    public QuantileProblem Problem => problem.Value;

    /// <summary>Whether D is Z in every row.</summary>
    public bool EveryoneComplies => !kinds.AsSpan().ContainsAny(Treated, Offered);

    /// <summary>The rows of each combination of the treatment and the series cells.</summary>
    public List<RowRange> Cells { get; } = [];

    public int Covariates => Design.Columns - 1;

    public int TreatmentColumn => Design.Columns;

    public int InstrumentColumn => Design.Columns + 1;

    public int OnesColumn => Design.HasIntercept ? 0 : Design.Columns + 2;

    public int OutcomeColumn => Design.Storage.Columns - 1;

    public DeviceMatrix X => Design.X.Slice(0, Covariates);

    public DeviceMatrix D => Design.Storage.Column(TreatmentColumn);

    public DeviceMatrix Z => Design.Storage.Column(InstrumentColumn);

    public DeviceMatrix Y => Design.Storage.Column(OutcomeColumn);

    public bool IsTreated(int row) => (kinds[row] & Treated) != 0;

    public bool IsOffered(int row) => (kinds[row] & Offered) != 0;

    public Propensity FitPropensity(PropensityModel model) =>
        new(Weighted, model, Regressors, Covariates, Z, Design.Storage.Column(OnesColumn));

    private static DesignColumn Binary(Design? part, string role)
    {
        if (part is not { Columns: [var column] })
        {
            var names = part is { Columns.Count: > 1 }
                ? $", not {Wording.List([.. part.Columns.Select(each => each.Name)])}" : "";
            throw new InputException(
                $"qte needs one binary {role}{names}; write the formula as 'outcome ~ covariates | treatment ~ instrument'.");
        }

        return RequireBinary(column, role);
    }

    public static DesignColumn RequireBinary(DesignColumn column, string role)
    {
        foreach (var value in column.Values)
        {
            if (value is not (0 or 1))
            {
                throw new InputException($"The {role} {Wording.Quote(column.Name)} must be binary (0/1, true/false or yes/no), "
                    + $"but it has the value {Wording.Number(value)}; recode it, as in I({column.Name} > "
                    + $"{Wording.Number(value)}).");
            }
        }

        return column;
    }

    private byte[] Kinds()
    {
        var (d, z, found) = (Treatment.Values, Instrument.Values, HugePages.Allocate<byte>(Weighted.Rows));
        for (var row = 0; row < found.Length; row++)
        {
            var at = Weighted.Host.HostRow(row);
            found[row] = (byte)((Treated * d[at]) + (Offered * z[at]));
        }

        return found;
    }

    private void RequireVariation(DesignColumn column, string role)
    {
        var (weights, seen) = (Weighted.Model.Weights, 0);
        for (var row = 0; row < column.Values.Length && seen != 3; row++)
            seen |= weights is null || weights[row] > 0 ? 1 << (int)column.Values[row] : 0;
        if (seen != 3)
            throw new EstimationException(
                $"The {role} {Wording.Quote(column.Name)} never varies: it is {seen - 1} in the whole sample.");
    }

    private int[] SortIntoCells(ModelSample model)
    {
        var (d, codes) = (Treatment.Values, model.Cells?.Codes);
        var next = new int[(2 * (model.Cells?.Count ?? 1)) + 1];
        for (var row = 0; row < d.Length; row++)
            next[(2 * (codes?[row] ?? 0)) + (int)d[row] + 1]++;
        for (var cell = 1; cell < next.Length; cell++)
        {
            if (next[cell] > 0)
                Cells.Add(new RowRange(next[cell - 1], next[cell - 1] + next[cell]));
            next[cell] += next[cell - 1];
        }

        var order = HugePages.Allocate<int>(d.Length);
        for (var row = 0; row < d.Length; row++)
            order[next[(2 * (codes?[row] ?? 0)) + (int)d[row]]++] = row;
        return order;
    }
}
