using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The scores of Abadie, Angrist and Imbens's Theorem 3.2: s = κm + (Σ m κ̇ ṗ X′)·IF, with m = w(tau - 1{e &lt; 0})W and
/// κ̇ the derivative of κ in p.
/// </summary>
internal sealed class ComplierScores : IQuantileScores
{
    private readonly ComplierSample sample;
    private readonly double[] taus;
    private readonly PropensityInfluence influence;
    private readonly RowWeights sensitivity;
    private readonly RowWeights? unexplained;

    /// <summary>The projected weights κ_ν are in the device's order. Without them there are no <see cref="Gaps"/>.</summary>
    public ComplierScores(ComplierProfile profile, double[] taus, double[]? projected)
    {
        (sample, this.taus, Gaps) = (profile.Sample, taus, new double[taus.Length]);
        var (weighted, p) = (sample.Weighted, profile.Probabilities);
        influence = new PropensityInfluence(weighted, profile.Propensity, sample.Instrument.Values, p);
        Weights = RowWeights.Of(weighted.Upload(row => weighted.WeightAt(row) * Kappa(row)));
        sensitivity = RowWeights.Of(weighted.Upload(row => weighted.WeightAt(row) * KappaSlope(row) * influence.Slope(row)));
        if (projected is not null)
            unexplained =
                RowWeights.Of(weighted.Upload(row => weighted.WeightAt(row) * (Kappa(row) - Math.Max(projected[row], 0))));

        double Kappa(int row) => 1 - InverseProbability(row);

        double KappaSlope(int row) => (sample.IsTreated(row) ? -1 : 1) * InverseProbability(row) * InverseProbability(row);

        // One over the chance of the row's own instrument where D differs from Z, and zero elsewhere.
        double InverseProbability(int row)
        {
            var own = sample.IsOffered(row) ? p[row] : 1 - p[row];
            return sample.IsTreated(row) != sample.IsOffered(row) && Math.Abs(own) > Propensity.Limit ? 1 / own : 0;
        }
    }

    public RowWeights Weights { get; }

    /// <summary>
    /// For each quantile, the treatment's element of A⁻¹ Σ m(κ - max(κ_ν, 0)): how far a poor basis moves the effect.
    /// </summary>
    public double[] Gaps { get; }

    public ScoreCorrection? Correct(IDevice lane, int quantile, DeviceMatrix residuals, double[] inverseBread)
    {
        var (w, tau) = (sample.Design.X, taus.AsMemory(quantile, 1));
        if (unexplained is { } gapWeights)
        {
            var (sums, shift) = (new double[w.Columns], new double[w.Columns]);
            lane.Sums(w, gapWeights.Times(residuals, RowFunction.CheckScore, tau), sums);
            for (var j = 0; j < w.Columns; j++)
                shift[j] = Dense.Dot(sums, inverseBread.AsSpan(j * w.Columns));
            sample.Design.ToOriginal(shift, sums);
            Gaps[quantile] = sums[^1] / sample.Problem.Outcome.Scale;
        }

        return influence.Correction(lane, w, sensitivity.Times(residuals, RowFunction.CheckScore, tau));
    }
}
