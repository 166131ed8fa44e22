using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Abadie, Angrist and Imbens (2002): the quantile regression of y on W with weights w·max(κ_ν, 0).</summary>
internal sealed class ProjectedFit : IComplierFit
{
    private const double LargeGap = 2;

    private readonly ComplierSample sample;
    private readonly ProjectedWeights projected;
    private readonly ComplierScores scores;
    private readonly ConditionalEffects effects;
    private QuantileRefits? refits;

    public ProjectedFit(ComplierProfile profile, QuantileTreatmentEffectOptions options, double[] taus)
    {
        sample = profile.Sample;
        projected = new ProjectedWeights(sample, profile.Propensity, options);
        scores = new ComplierScores(profile, taus, projected.Weights.Stored);
        effects = new ConditionalEffects(profile,
            new QuantileCurve(sample.Weighted, sample.Problem, taus, projected.Weights, projected.Total, scores));
    }

    public int Width => effects.Width;

    public Diagnostics Report(FitContext context, List<Finding> findings, ComplierDiagnostics compliers)
    {
        effects.Report(context, findings);
        var large = new List<string>();
        for (var t = 0; t < scores.Gaps.Length; t++)
        {
            var tau = effects.Curve.Fits[t].Tau;
            var gap = scores.Gaps[t] / effects.Curve.Covariances[t]?.StandardError(sample.Covariates);
            findings.Add(new Finding(new Estimate("first_step_gap") { Tau = tau, Value = gap }));
            if (gap is > LargeGap or < -LargeGap)
                large.Add(Wording.Number(tau));
        }

        if (large.Count > 0)
        {
            context.Warnings.Add(
                $"The first-step gap is over {LargeGap} standard errors at tau = {Wording.List(large)}: the series "
                + "fits the complier weights poorly, which biases the effect. Try --first-step flexible, a higher --series-order "
                + "or --series-cells.");
        }

        return new Diagnostics { NonUniqueTau = effects.Curve.NonUniqueTau, Compliers = projected.Describe(compliers) };
    }

    public IDrawPlan PlanMultiplier() => effects.PlanMultiplier();

    public Func<IDevice, int, EffectRefit> PlanRefits()
    {
        scores.FreeColumns();
        var (plan, bases) = (refits = effects.Curve.PlanRefits(), SeriesBases.Build(sample, projected.Step, projected.Order));
        return (lane, mostDraws) =>
        {
            var quantiles = new QuantileRefitter(lane, plan, mostDraws);
            return (draws, block) =>
            {
                var kappa = draws.Compliers.Project(projected.Step, bases, draws.Propensity, draws.Weights);
                quantiles.Solve(draws.Weights.Times(kappa, RowFunction.PositivePart), block.Values, block.Stride);
                effects.CompleteDraws(draws, block);
            };
        };
    }

    public void Calibrate(IDevice device) => refits?.Calibrate(device);
}
