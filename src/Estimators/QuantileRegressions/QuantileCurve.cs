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
    private const int MostResidualColumns = 10;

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

        var batch = Math.Min(fits.Length, Math.Clamp(problem.Columns / 2, 1, MostResidualColumns));
        using var residuals = sample.Device.Allocate(sample.Rows, batch);
        for (var first = 0; first < fits.Length; first += batch)
            EstimateErrors(first, residuals.Slice(0, Math.Min(batch, fits.Length - first)), scores);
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

    private void EstimateErrors(int first, DeviceMatrix residuals, IQuantileScores? scores)
    {
        Problem.Cancellation.ThrowIfCancellationRequested();
        var (device, x, p, count) = (sample.Device, Problem.Design.X, Problem.Columns, residuals.Columns);
        var losses = Problem.Residuals(device, Fits.AsSpan(first, count), weights, residuals);
        var (spreads, bandwidths, breads) = (new ColumnSpread[count], new double[count], new double[count * p * p]);
        device.Spreads(residuals, spreads);
        for (var k = 0; k < count; k++)
        {
            Objectives[first + k] = losses[k] / sample.Total;
            bandwidths[k] = spreads[k].StandardDeviation > 0 ? RuleOfThumb.Bandwidth(spreads[k], sample.Rows) : 1;
        }

        device.Products(x, x, weights.Times(residuals, RowFunction.Biweight, bandwidths), breads);
        Lanes.ForEach(device, count, (lane, k) =>
        {
            var t = first + k;
            var inverse = Sandwich.Invert(breads.AsSpan(k * p * p), p);
            if (inverse is null && isSigned)
                isIndefinite[t] = (inverse = Sandwich.InvertIndefinite(breads.AsSpan(k * p * p), p)) is not null;
            if (spreads[k].StandardDeviation == 0 || inverse is null)
                return;
            (InverseBreads[t], Corrections[t]) = (inverse, scores?.Correct(lane, t, residuals.Column(k), inverse));
            var signed = ScoreWeights.Times(residuals.Column(k), RowFunction.CheckScore, new[] { Fits[t].Tau });
            var meat = Sandwich.Meat(lane, new RowScores(x, signed, Corrections[t]), sample.Clusters);
            Covariances[t] = Sandwich.Of(inverse, meat, p).ToOriginal(Problem.Design, Problem.Outcome.Scale);
        });
    }
}
