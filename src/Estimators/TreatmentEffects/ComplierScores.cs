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
    private readonly DeviceMatrix kappa;
    private readonly DeviceMatrix propensityScores;
    private readonly DeviceMatrix? projected;

    /// <summary>Without the <paramref name="projected"/> weights w·max(κ_ν, 0), there are no <see cref="Gaps"/>.</summary>
    public ComplierScores(ComplierProfile profile, double[] taus, DeviceMatrix? projected)
    {
        (sample, this.taus, this.projected, Gaps) = (profile.Sample, taus, projected, new double[taus.Length]);
        influence = new PropensityInfluence(sample.Weighted, profile.Propensity);
        kappa = sample.Weighted.StoreWeighted(program => 1 - InverseProbability(program));
        propensityScores = sample.Weighted.StoreWeighted(influence.ScoreFactor);
    }

    /// <summary>wκ.</summary>
    public RowWeights Weights => RowWeights.Of(kappa);

    /// <summary>
    /// For each quantile, the treatment's element of A⁻¹ Σ m(κ - max(κ_ν, 0)): how far a poor basis moves the effect.
    /// </summary>
    public double[] Gaps { get; }

    /// <summary>Frees the scores' columns, which draws that refit do not need.</summary>
    public void FreeColumns()
    {
        kappa.Dispose();
        propensityScores.Dispose();
    }

    public ScoreCorrection? Correct(IDevice lane, int quantile, DeviceMatrix residuals, double[] inverseBread)
    {
        var program = new RowProgram(lane).Begin(new RowRange(0, residuals.Rows), sample.Weighted.Weights);
        var (w, inverse, tau) = (program.Read(sample.Design.X), InverseProbability(program), taus[quantile]);
        var sign = program.Read(residuals).IfBelow(program.Constant(0), program.Constant(tau - 1), program.Constant(tau));
        var kappaSlope = (1 - (2 * program.Read(sample.D))) * inverse * inverse;
        var (derivatives, unexplained) = (influence.NewDerivatives(w.Columns), new double[w.Columns]);
        influence.AddDerivatives(sign * kappaSlope * influence.PartsOf(program).Slope, w, derivatives);
        if (projected is { } explained)
            program.AddSums(sign * (program.Read(kappa) - program.Read(explained)), w, unexplained);
        program.Run();

        var shift = new double[w.Columns];
        for (var j = 0; j < shift.Length; j++)
            shift[j] = Dense.Dot(unexplained, inverseBread.AsSpan(j * shift.Length));
        sample.Design.ToOriginal(shift, unexplained);
        Gaps[quantile] = unexplained[^1] / sample.Problem.Outcome.Scale;
        return influence.Correction(propensityScores, influence.Loadings(derivatives));
    }

    /// <summary>One over the chance of the row's own instrument where D differs from Z, and zero elsewhere.</summary>
    private RowValues InverseProbability(RowProgram program)
    {
        var (d, z, p) = (program.Read(sample.D), program.Read(sample.Z), influence.PartsOf(program).P);
        var own = z.IfBelow(program.Constant(1), 1 - p, p);
        return (own * own).IfAbove(Propensity.Limit * Propensity.Limit, (d - z) * (d - z) / own);
    }
}
