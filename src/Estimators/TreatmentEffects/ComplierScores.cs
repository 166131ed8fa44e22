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
    private readonly QuantileFit[] fits;
    private readonly ScoreCorrection[] corrections;
    private readonly RowWeights? projected;

    /// <summary>Without the <paramref name="projected"/> weights w·max(κ_ν, 0), there are no <see cref="Gaps"/>.</summary>
    public ComplierScores(ComplierProfile profile, QuantileFit[] fits, RowWeights? projected)
    {
        (sample, this.fits, this.projected, Gaps) = (profile.Sample, fits, projected, new double[fits.Length]);
        var influence = new PropensityInfluence(sample.Weighted, profile.Propensity);
        corrections = Array.ConvertAll(Loadings(profile.Propensity, influence), influence.Correction);
        Weights = RowWeights.Of(WeightedKappa(profile));
    }

    public RowWeights Weights { get; }

    /// <summary>
    /// For each quantile, the treatment's element of A⁻¹ Σ m(κ - max(κ_ν, 0)): how far a poor basis moves the effect.
    /// </summary>
    public double[] Gaps { get; }

    /// <summary>A new column of wκ.</summary>
    public static DeviceMatrix WeightedKappa(ComplierProfile profile)
    {
        var sample = profile.Sample;
        return profile.Propensity.Column(at => sample.Weighted.WeightAt(at.Row) * (1 - InverseProbability(sample, at)));
    }

    /// <summary>Frees the scores' columns, which draws that refit do not need.</summary>
    public void FreeColumns()
    {
        Weights.Stored?.Dispose();
        corrections[0].Factor.Dispose();
    }

    public ScoreCorrection? Correct(IDevice lane, int quantile, DeviceMatrix residuals, double[] inverseBread)
    {
        if (projected is { } explained)
        {
            var w = sample.Design.X;
            var (sums, shift) = (new double[w.Columns], new double[w.Columns]);
            lane.Sums(w, Signed(Weights, residuals, quantile), sums);
            lane.Sums(w, Signed(explained, residuals, quantile), shift);
            Dense.AddScaled(sums, -1, shift);
            for (var j = 0; j < w.Columns; j++)
                shift[j] = Dense.Dot(sums, inverseBread.AsSpan(j * w.Columns));
            sample.Design.ToOriginal(shift, sums);
            Gaps[quantile] = sums[^1] / sample.Problem.Outcome.Scale;
        }

        return corrections[quantile];
    }

    /// <summary>One over the chance of the row's own instrument where D differs from Z, and zero elsewhere.</summary>
    private static double InverseProbability(ComplierSample sample, PropensityAt at)
    {
        var own = sample.IsOffered(at.Row) ? at.P : 1 - at.P;
        return sample.IsTreated(at.Row) != sample.IsOffered(at.Row) && Math.Abs(own) > Propensity.Limit ? 1 / own : 0;
    }

    private RowWeights Signed(in RowWeights weights, DeviceMatrix residuals, int quantile) =>
        weights.Times(residuals, RowFunction.CheckScore, new[] { fits[quantile].Tau });

    /// <summary>Taking every quantile's first frees the column of wκ̇ṗ before the scores' own are made.</summary>
    private double[][] Loadings(Propensity propensity, PropensityInfluence influence)
    {
        var (weighted, loadings) = (sample.Weighted, new double[fits.Length][]);
        using var sensitivity = propensity.Column(at =>
        {
            var inverse = InverseProbability(sample, at);
            return weighted.WeightAt(at.Row) * (sample.IsTreated(at.Row) ? -1 : 1) * inverse * inverse * at.Slope;
        });
        using var residuals = weighted.Device.Allocate(weighted.Rows, 1);
        for (var t = 0; t < fits.Length; t++)
        {
            sample.Problem.Cancellation.ThrowIfCancellationRequested();
            sample.Problem.Residuals(weighted.Device, fits.AsSpan(t, 1), RowWeights.Unit, residuals);
            loadings[t] = influence.Loadings(weighted.Device, sample.Design.X, Signed(RowWeights.Of(sensitivity), residuals, t));
        }

        return loadings;
    }
}
