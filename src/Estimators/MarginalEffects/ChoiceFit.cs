using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// One lane's propensity P at each row, its slope ṗ, each policy's P*, and the covariates' sums under all of these.
/// </summary>
internal sealed class ChoiceFit
{
    /// <summary>How far from 0 or 1 a linear propensity beyond them is put.</summary>
    public const double Margin = 1e-8;

    public static readonly string[] MarginalPolicies = ["index", "additive", "proportional"];

    private const double ShareTolerance = 1e-13;
    private const int MostPolicySteps = 200;

    private static readonly CellGrid Inside = CellGrid.Even(Margin, 1 - Margin, 1, 2);
    private static readonly double[] Unchanged = [0.5, 0.5 - Margin];
    private static readonly CellNodes IndexNodes = new(CellGrid.Even(-36, 36, 576, 8));

    private readonly DeviceMatrix columns;
    private readonly Link link;
    private readonly (CellGrid Grid, double[] Pieces) slope;
    private readonly double[] shift = [1, 0];
    private readonly double[] sums, slopeSums, averageDerivatives;

    public ChoiceFit(ChoiceSample sample, IDevice device)
    {
        (Sample, Device, link) = (sample, device, sample.Propensity.Fitted.Link);
        var policies = sample.Options.PolicyShare.Count;
        Limits.RequireMemory(sample.Rows, (3 * sample.Covariates) + policies + 12, "The model",
            "use fewer rows, terms or --threads");
        columns = device.Allocate(sample.Rows, 4 + policies);
        device.EvaluatePieces(new(sample.Ones, Inside), [1, 0], sample.AllRows, columns.Column(1));
        slope = link == Link.Identity ? (Inside, [1, 0]) : (IndexNodes.Grid, IndexNodes.Pieces(index => SlopeAt(link, index)));
        (sums, slopeSums) = (new double[(3 + policies) * sample.Covariates], new double[sample.Derivatives.Parts.Count]);
        (Means, Point) = (new double[sample.Covariates], new double[sample.Covariates]);
        (Coefficients, averageDerivatives) = (new double[sample.Design.Columns], new double[sample.Derivatives.Names.Count]);
        PolicyNames = [.. sample.Options.PolicyShare.Select(Wording.Number)];
    }

    public ChoiceSample Sample { get; }

    public IDevice Device { get; }

    public DeviceMatrix Index => columns.Column(0);

    public DeviceMatrix P => columns.Column(2);

    public DeviceMatrix Slope => columns.Column(3);

    /// <summary>1, P and ṗ, then each policy's P*: the factors by which rows are weighted.</summary>
    public DeviceMatrix Factors => columns.Slice(1, columns.Columns - 1);

    public string[] PolicyNames { get; }

    /// <summary>The propensity's coefficients, on the columns as given.</summary>
    public double[] Coefficients { get; }

    /// <summary>The means of the covariates as given.</summary>
    public double[] Means { get; }

    /// <summary>The covariates at which curves are reported.</summary>
    public double[] Point { get; }

    public double Total => sums[0];

    public static double SlopeAt(Link link, double index) => link switch
    {
        Link.Probit => Math.Exp(-0.5 * index * index) / Math.Sqrt(2 * Math.PI),
        Link.Logit => 0.25 / Math.Pow(Math.Cosh(index / 2), 2),
        _ => 1,
    };

    /// <summary>The column of <see cref="Factors"/> that weights each of <see cref="MarginalPolicies"/>.</summary>
    public static int FactorOfMarginalPolicy(int policy) => (policy + 2) % 3;

    public static int FactorOfPolicy(int policy) => 3 + policy;

    /// <summary>Σ w f x over the whitened covariates, for a column f of <see cref="Factors"/>. The first is Σ w f.</summary>
    public ReadOnlySpan<double> Sums(int factor) => sums.AsSpan(factor * Sample.Covariates, Sample.Covariates);

    /// <summary>Σ w (P* - P), or NaN when the policy changes nothing.</summary>
    public double Moved(int policy) =>
        Sums(FactorOfPolicy(policy))[0] - Sums(1)[0] is var moved && Math.Abs(moved) > 1e-9 * Total ? moved : double.NaN;

    public void Evaluate(in Probabilities fitted, in RowWeights weights)
    {
        Device.Predict(fitted with { Link = Link.Identity }, Sample.AllRows, Index);
        Shifted(0, P);
        Device.EvaluatePieces(new(Index, slope.Grid), slope.Pieces, Sample.AllRows, Slope);
        for (var policy = 0; policy < PolicyNames.Length; policy++)
            ReachShare(Sample.Options.PolicyShare[policy], weights, Factors.Column(FactorOfPolicy(policy)));
        Device.Products(Factors, Sample.X, weights, sums);

        Sums(0).CopyTo(Means);
        Dense.Scale(Means, 1 / Total);
        Sample.Design.ToOriginalMeans(Means);
        Means.CopyTo(Point, 0);
        if (Sample.SetCovariates is { } set)
        {
            Device.Sums(set, weights, Point);
            Dense.Scale(Point, 1 / Point[0]);
        }

        if (fitted.Cells is not null)
            return;
        Sample.Design.ToOriginal(fitted.Coefficients, Coefficients);
        Device.Sums(Sample.Derivatives.Slopes, weights.Times(Slope), slopeSums);
        Array.Clear(averageDerivatives);
        for (var i = 0; i < slopeSums.Length; i++)
        {
            var (instrument, coefficient) = Sample.Derivatives.Parts[i];
            averageDerivatives[instrument] += Coefficients[coefficient] * slopeSums[i] / Total;
        }
    }

    public void Report(Ledger ledger, InstrumentReview? errors)
    {
        if (Sample.Propensity.Fitted.Cells is not null)
            return;
        for (var j = 0; j < Coefficients.Length; j++)
            ledger.Add("propensity", Coefficients[j], new(Term: Sample.Regressors.Terms[j]), errors?.CoefficientError(j));
        for (var i = 0; i < averageDerivatives.Length; i++)
            ledger.Add("average_derivative", averageDerivatives[i], new(Term: Sample.Derivatives.Names[i]),
                errors?.DerivativeError(i));
    }

    private void Shifted(double constant, DeviceMatrix destination)
    {
        shift[1] = constant;
        Device.Predict(new Probabilities(columns.Slice(0, 2), link, null, shift), Sample.AllRows, destination);
        if (link == Link.Identity)
            Device.EvaluatePieces(new(destination, Inside), Unchanged, Sample.AllRows, destination);
    }

    /// <summary>The secant method on the shift, which falls back on halving the bracket.</summary>
    private void ReachShare(double share, in RowWeights weights, DeviceMatrix destination)
    {
        Span<double> total = stackalloc double[1], treated = stackalloc double[1];
        Device.Sums(columns.Column(1), weights, total);
        double low = double.NegativeInfinity, high = double.PositiveInfinity, constant = 0, last = 0, lastGap = 0;
        for (var step = 0; step < MostPolicySteps; step++)
        {
            Shifted(constant, destination);
            Device.Sums(destination, weights, treated);
            var gap = (treated[0] / total[0]) - share;
            if (Math.Abs(gap) <= ShareTolerance || high - low <= ShareTolerance)
                return;
            (low, high) = gap < 0 ? (constant, high) : (low, constant);
            var reach = 1 + Math.Abs(constant);
            var move = step == 0 ? -gap / SlopeAt(link, 0) : -gap * (constant - last) / (gap - lastGap);
            var next = constant + Math.Clamp(move, -reach, reach);
            (last, lastGap) = (constant, gap);
            constant = next > low && next < high ? next : double.IsFinite(high - low) ? (low + high) / 2
                : constant - (Math.Sign(gap) * reach);
        }

        throw new SolverException($"no shift of the propensity reaches --policy-share {Wording.Number(share)}");
    }
}
