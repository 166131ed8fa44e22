using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The scores of a quantile regression, given its residuals: (tau - 1{e &lt; 0}) x times these weights, plus any correction.
/// </summary>
internal interface IQuantileScores
{
    RowWeights Weights { get; }

    /// <summary>
    /// Called once for each quantile, from several threads. <paramref name="inverseBread"/> is in whitened coordinates.
    /// </summary>
    ScoreCorrection? Correct(IDevice lane, int quantile, DeviceMatrix residuals, double[] inverseBread);
}

/// <summary>Exact fits at several quantiles, with their objectives and sandwich errors.</summary>
internal sealed class QuantileCurve
{
    // Bounds on the memory that a batch of fits takes for its quartiles and for its matrices.
    private const int MostFitsAtOnce = 32;
    private const int MostCellsAtOnce = 1 << 17;

    // Longer columns of residuals are shared by several threads.
    private const long ResidualBytesForEachThread = 16 << 20;

    private readonly WeightedSample sample;
    private readonly RowWeights weights;
    private readonly double totalWeight;
    private readonly bool isSigned;
    private readonly bool[] isIndefinite;

    /// <summary>Without <paramref name="scores"/>, the fit's own weights are the scores' weights.</summary>
    public QuantileCurve(WeightedSample sample, QuantileProblem problem, double[] taus, RowWeights weights, double totalWeight,
        IQuantileScores? scores = null)
        : this(sample, problem, problem.Solve(sample.Device, taus, weights, totalWeight), weights, totalWeight, scores,
            isSigned: false)
    {
    }

    /// <summary>For fits that were found elsewhere. If <paramref name="isSigned"/>, some weights are negative.</summary>
    public QuantileCurve(WeightedSample sample, QuantileProblem problem, QuantileFit[] fits, RowWeights weights,
        double totalWeight, IQuantileScores? scores, bool isSigned)
    {
        (this.sample, Problem, this.weights, this.totalWeight) = (sample, problem, weights, totalWeight);
        ScoreWeights = scores?.Weights ?? weights;
        (Fits, this.isSigned, isIndefinite) = (fits, isSigned, new bool[fits.Length]);
        (Objectives, InverseBreads) = (new double[fits.Length], new double[fits.Length][]);
        (Covariances, Corrections) = (new Sandwich?[fits.Length], new ScoreCorrection?[fits.Length]);

        // Without clusters or corrections a meat needs no stored residuals, and comes cheaply from its neighbour's.
        var (isPlain, order) = (scores is null && sample.Clusters is null, new int[fits.Length]);
        for (var t = 0; t < order.Length; t++)
            order[t] = t;
        Array.Sort(Array.ConvertAll(fits, static fit => fit.Tau), order);
        var batch = Math.Clamp(MostCellsAtOnce / problem.Columns / problem.Columns, 1, MostFitsAtOnce);
        for (var first = 0; first < fits.Length; first += batch)
            EstimateBreads(order[first..Math.Min(fits.Length, first + batch)], withMeats: isPlain);
        if (!isPlain)
            EstimateMeats(scores);
    }

    public QuantileProblem Problem { get; }

    public QuantileFit[] Fits { get; }

    /// <summary>The minima, divided by the sum of the sampling weights.</summary>
    public double[] Objectives { get; }

    /// <summary>Of the original coefficients. Null where the bread is singular.</summary>
    public Sandwich?[] Covariances { get; }

    public RowWeights ScoreWeights { get; }

    public double[]?[] InverseBreads { get; }

    public ScoreCorrection?[] Corrections { get; }

    /// <summary>The numbers that a draw of this curve gives: the coefficients, by quantile.</summary>
    public int Width => Fits.Length * Problem.Columns;

    public double[] NonUniqueTau => Array.ConvertAll(Array.FindAll(Fits, static fit => !fit.IsUnique), static fit => fit.Tau);

    public QuantileRefits PlanRefits() => new(sample.Device, Problem, Fits, weights, totalWeight);

    /// <summary>The coefficients' draws start at <paramref name="firstDraw"/>.</summary>
    public void ReportCoefficients(List<Finding> findings, string quantity, string[] terms, int firstDraw)
    {
        for (var t = 0; t < Fits.Length; t++)
        {
            for (var j = 0; j < terms.Length; j++)
            {
                var estimate = new Estimate(quantity)
                {
                    Term = terms[j],
                    Tau = Fits[t].Tau,
                    Value = Fits[t].Coefficients[j],
                    StandardError = Covariances[t]?.StandardError(j),
                };
                findings.Add(new Finding(estimate, firstDraw + (t * terms.Length) + j,
                    IsEffect: terms[j] != Design.InterceptName));
            }
        }
    }

    public void ReportObjectives(List<Finding> findings)
    {
        for (var t = 0; t < Fits.Length; t++)
            findings.Add(new Finding(new Estimate("objective") { Tau = Fits[t].Tau, Value = Objectives[t] }));
    }

    /// <summary><paramref name="model"/> names the regression in a sentence.</summary>
    public void Warn(FitContext context, string model)
    {
        if (NonUniqueTau is { Length: > 0 } taus)
        {
            context.Warnings.Add(
                $"The minimiser of {model} is not unique at tau = {Wording.List(Array.ConvertAll(taus, Wording.Number))}; "
                + "the one with the lowest mean fitted value is reported.");
        }

        var singular = Fits.Where((_, t) => Covariances[t] is null).Select(fit => Wording.Number(fit.Tau)).ToArray();
        if (singular.Length > 0 && (!context.HasDraws || context.UsesMultiplier))
        {
            context.Warnings.Add(
                $"Analytic errors of {model} are missing at tau = {Wording.List(singular)}, because the residuals' "
                + "density matrix is singular: the fit is perfect, or a term has no weighted rows near it.");
        }

        var indefinite = Fits.Where((_, t) => isIndefinite[t]).Select(fit => Wording.Number(fit.Tau)).ToArray();
        if (indefinite.Length > 0 && (!context.HasDraws || context.UsesMultiplier))
        {
            context.Warnings.Add(
                $"Analytic errors of {model} are unreliable at tau = {Wording.List(indefinite)}, because negative "
                + "weights make the residuals' density matrix indefinite; refit the draws with --bootstrap.");
        }
    }

    /// <summary>Finds the objectives and inverse breads of some quantiles and, with their meats, their covariances.</summary>
    private void EstimateBreads(int[] quantiles, bool withMeats)
    {
        Problem.Cancellation.ThrowIfCancellationRequested();
        var (p, residuals) = (Problem.Columns, Problem.ResidualsOf(Array.ConvertAll(quantiles, t => Fits[t])));
        var summaries = ResidualSummary.Of(sample.Device, Problem.Sample, residuals, weights);
        var (bandwidths, breads) = (new double[quantiles.Length], new double[quantiles.Length * p * p]);
        for (var k = 0; k < quantiles.Length; k++)
        {
            var (loss, spread) = summaries[k];
            Objectives[quantiles[k]] = loss / Problem.Outcome.Scale / sample.Total;
            bandwidths[k] = spread.StandardDeviation > 0 ? RuleOfThumb.Bandwidth(spread, sample.Rows) : 1;
        }

        var meats = new double[withMeats ? breads.Length : 0];
        sample.Device.SandwichProducts(residuals, weights, bandwidths, breads, meats);
        Workers.Run(sample.Device.Threads, quantiles.Length, (_, k) =>
        {
            var t = quantiles[k];
            var inverse = Sandwich.Invert(breads.AsSpan(k * p * p), p);
            if (inverse is null && isSigned)
                isIndefinite[t] = (inverse = Sandwich.InvertIndefinite(breads.AsSpan(k * p * p), p)) is not null;
            if (summaries[k].Spread.StandardDeviation == 0 || inverse is null)
                return;
            InverseBreads[t] = inverse;
            if (withMeats)
                Covariances[t] = Covariance(inverse, meats[(k * p * p)..((k + 1) * p * p)]);
        });
    }

    /// <summary>Clusters and corrections take a quantile at a time, with a column of residuals for each lane.</summary>
    private void EstimateMeats(IQuantileScores? scores)
    {
        var affordable = Math.Max(1, ResidualBytesForEachThread * sample.Device.Threads / sizeof(double) / sample.Rows);
        var lanes = (int)Math.Min(Math.Min(sample.Device.Threads, Fits.Length), affordable);
        Workers.Run(lanes, lanes, (_, first) =>
        {
            using var lane = sample.Device.Fork(sample.Device.Threads / lanes);
            using var residuals = lane.Allocate(sample.Rows, 1);
            for (var t = first; t < Fits.Length; t += lanes)
            {
                Problem.Cancellation.ThrowIfCancellationRequested();
                if (InverseBreads[t] is not { } inverse)
                    continue;
                Problem.Residuals(lane, Fits.AsSpan(t, 1), weights, residuals);
                Corrections[t] = scores?.Correct(lane, t, residuals, inverse);
                var signed = ScoreWeights.Times(residuals, RowFunction.CheckScore, new[] { Fits[t].Tau });
                var meat = Sandwich.Meat(lane, new RowScores(Problem.Design.X, signed, Corrections[t]), sample.Clusters);
                Covariances[t] = Covariance(inverse, meat);
            }
        });
    }

    private Sandwich Covariance(double[] inverseBread, double[] meat) =>
        Sandwich.Of(inverseBread, meat, Problem.Columns).ToOriginal(Problem.Design, Problem.Outcome.Scale);
}
