using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Draws that repeat every step: the propensity, κ, the profile, the method's own fit and any comparisons.</summary>
internal sealed class EffectRefitPlan(IComplierFit fit, ComplierProfile profile, QuantileCurve? plain, EffectLayout layout)
    : IDrawPlan
{
    private readonly Func<IDevice, int, EffectRefit> openRefit = fit.PlanRefits();
    private readonly QuantileRefits? plainQuantiles = plain?.PlanRefits();

    public int Width => layout.Width;

    public int ColumnsForEachDraw => 1;

    public double ColumnsForEachLane => fit.ColumnsForEachLane;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) =>
        new Fitter(profile, layout, new(profile.Propensity, lane, mostDraws),
            new(profile.Sample, lane, mostDraws), new(profile.Sample, lane, mostDraws), openRefit(lane, mostDraws),
            plainQuantiles is null ? null : new(lane, plainQuantiles, mostDraws));

    public void Calibrate(IDevice device)
    {
        fit.Calibrate(device);
        plainQuantiles?.Calibrate(device);
    }

    private sealed class Fitter(ComplierProfile profile, EffectLayout layout, Propensity.Refitter propensities,
        ComplierWeights compliers, LinearModels linear, EffectRefit refit, QuantileRefitter? plainQuantiles) : IDrawFitter
    {
        public void Fit(in RowWeights weights, DrawBlock block)
        {
            var propensity = propensities.Fit(weights, block.Failures);
            compliers.Kappa(propensity, weights);
            linear.Fit(weights);
            for (var k = 0; k < weights.Count; k++)
                block.Failures[k] ??= profile.Measure(compliers, linear, k, block[k][layout.Profile..]);
            refit(new ComplierDraws(weights, propensity, compliers, linear), block);

            plainQuantiles?.Solve(weights, block.Values[layout.PlainCoefficients..], block.Stride);
            for (var k = 0; plainQuantiles is not null && k < weights.Count; k++)
            {
                linear.Outcome(k, instrumented: false, block[k][layout.LeastSquares..]);
                linear.Outcome(k, instrumented: true, block[k][layout.TwoStageLeastSquares..]);
            }
        }
    }
}

/// <summary>Draws that perturb the scores of the method's fit and of any plain quantile regression.</summary>
internal sealed class EffectMultiplierPlan(IDrawPlan effects, IDrawPlan? plain) : IDrawPlan
{
    public int Width => effects.Width + (plain?.Width ?? 0);

    public int ColumnsForEachDraw => 0;

    public bool Calibrates => false;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) =>
        new Fitter(effects.CreateFitter(lane, mostDraws), plain?.CreateFitter(lane, mostDraws), effects.Width);

    private sealed class Fitter(IDrawFitter effects, IDrawFitter? plain, int plainStart) : IDrawFitter
    {
        public void Fit(in RowWeights weights, DrawBlock block)
        {
            effects.Fit(weights, block);
            plain?.Fit(weights, block.From(plainStart));
        }
    }
}
