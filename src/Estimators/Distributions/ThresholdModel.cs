using System.Collections.Concurrent;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A distribution regression with named terms, fitted to the sample and ready for draws.</summary>
internal sealed class ThresholdModel
{
    private readonly string[] names;
    private readonly bool columnsVary;

    /// <summary>With <paramref name="columnsVary"/>, each draw brings its own values of the columns.</summary>
    public ThresholdModel(FitContext context, IDevice device, Design design, double[] outcome, double[] thresholds, Link link,
        double[] weights, bool columnsVary = false)
    {
        var p = design.Columns.Count;
        OptionChecks.Require(p > 0, "The formula has no terms; keep the intercept or add a covariate.");
        Limits.RequireBytes(sizeof(double) * (double)p * ((2.0 * thresholds.Length * p) + (2.0 * outcome.Length)),
            "The distribution regression", "use fewer thresholds or terms");
        (names, this.columnsVary) = ([.. design.Columns.Select(column => column.Name)], columnsVary);
        Problem = new ThresholdProblem(device, ValuesOf(design), design.HasIntercept, outcome, thresholds, link, weights,
            columnsVary, context.Cancellation);
        Terms = Array.ConvertAll(Problem.Design.Kept, j => names[j]);
        using var sample = Place(device, weights, design);
        Pilot = ThresholdSolver.Fit(sample);
        Estimate = Describe(Pilot, sample.LeastSquares().Coefficients, free: null);
    }

    public ThresholdProblem Problem { get; }

    /// <summary>The terms that were kept.</summary>
    public string[] Terms { get; }

    public IEnumerable<string> CollinearTerms => names.Except(Terms);

    public ThresholdFits Pilot { get; }

    public ConditionalDistribution Estimate { get; }

    public static double[][] ValuesOf(Design design) => [.. design.Columns.Select(column => column.Values)];

    public ThresholdSample Place(IDevice device, double[] weights, Design? design = null) =>
        new(device, Problem, weights, columnsVary && design is not null ? ValuesOf(design) : null);

    /// <summary>A draw's fit. The terms that it leaves unidentified are added to <paramref name="lost"/>.</summary>
    public ConditionalDistribution Refit(IDevice device, double[] weights, ConcurrentBag<string> lost, Design? design = null)
    {
        using var sample = Place(device, weights, design);
        var (mean, gram) = sample.LeastSquares();
        var free = gram.Rank < gram.Size ? new FreeDirections(Problem, gram) : null;
        foreach (var column in free?.Columns ?? [])
            lost.Add(names[column]);
        return Describe(ThresholdSolver.Refit(sample, Pilot), mean, free);
    }

    /// <summary>The terms along which the likelihood has no maximum at some threshold.</summary>
    public IEnumerable<string> SeparatedTerms()
    {
        var (partly, wholly) = (new HashSet<string>(), false);
        foreach (var curvature in Pilot.Curvatures.OfType<Cholesky>().Where(curvature => curvature.Rank < Terms.Length))
        {
            // When every row is predicted perfectly, no term is more to blame than another.
            var involved = Problem.Undetermined(curvature);
            wholly |= curvature.Rank == 0;
            partly.UnionWith(Terms.Where((_, j) => involved[j] && curvature.Rank > 0));
        }

        var blamed = Array.FindAll(Terms, term => partly.Contains(term) || (wholly && partly.Count == 0));
        return blamed.Length > 1 ? blamed.Where(term => term != Design.InterceptName) : blamed;
    }

    private ConditionalDistribution Describe(ThresholdFits fits, double[] mean, FreeDirections? free) =>
        new(fits, Problem.Link, Problem.ToGiven(fits.Coefficients), Problem.ToGiven(mean), free);
}

/// <summary>
/// An outcome's distribution and mean as functions of the design's own columns, for anyone's rows. <c>Free</c> is null
/// when every term is identified.
/// </summary>
internal sealed record ConditionalDistribution(ThresholdFits Fits, Link Link, double[] Coefficients, double[] MeanCoefficients,
    FreeDirections? Free)
{
    public ReadOnlySpan<double> CoefficientsAt(int threshold) =>
        Coefficients.AsSpan(threshold * MeanCoefficients.Length, MeanCoefficients.Length);

    /// <summary>A logit's probability for one row of the columns.</summary>
    public double LogitProbability(int threshold, double[][] columns, int row)
    {
        if (Fits.IsConstant(threshold))
            return Fits.Shares[threshold];
        var coefficients = CoefficientsAt(threshold);
        var index = 0.0;
        for (var j = 0; j < columns.Length; j++)
            index += coefficients[j] * columns[j][row];
        return 1 / (1 + Math.Exp(-index));
    }

    /// <summary>The outcome's distribution over these rows, under each of the weights, where it is identified.</summary>
    public MarginalDistribution[] Over(IDevice device, IReadOnlyList<double[]> columns, params double[][] weights)
    {
        using var x = ThresholdProblem.Upload(device, columns);
        using var stored = ThresholdProblem.Upload(device, weights);
        var (totals, sums) = (Array.ConvertAll(weights, own => own.Sum()), new double[weights.Length * x.Columns]);
        device.Sums(x, RowWeights.Of(stored), sums);
        var functions = Fits.MeanProbabilities(device, x, Link, Coefficients, RowWeights.Of(stored), totals);
        return [.. functions.Select((function, k) => Free?.MoveAnyoneWeighted(columns, weights[k]) == true
            ? new MarginalDistribution(Rows.Filled(function.Length, double.NaN), double.NaN)
            : new MarginalDistribution(function, Dense.Dot(MeanCoefficients, sums.AsSpan(k * x.Columns)) / totals[k]))];
    }
}

/// <summary>A distribution function at the thresholds, and the mean from least squares. Both are NaN for no one.</summary>
internal sealed record MarginalDistribution(double[] Function, double Mean);
