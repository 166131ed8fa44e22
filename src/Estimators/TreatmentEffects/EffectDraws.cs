using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Draws that repeat every step: the propensity, κ, its projection, the quantile fits and the means.</summary>
internal sealed class EffectRefitPlan(ProjectedFit fit, QuantileCurve? plain, EffectLayout layout) : IDrawPlan
{
    private readonly QuantileRefits quantiles = fit.Curve.PlanRefits();
    private readonly QuantileRefits? plainQuantiles = plain?.PlanRefits();

    public int Width => layout.Width;

    public int ColumnsForEachDraw => 1;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) => new Fitter(fit, layout, new(fit.Propensity, lane, mostDraws),
        new(fit.Sample, lane, mostDraws), new(fit.Sample, lane, mostDraws), new(lane, quantiles, mostDraws),
        plainQuantiles is null ? null : new(lane, plainQuantiles, mostDraws));

    public void Calibrate(IDevice device)
    {
        quantiles.Calibrate(device);
        plainQuantiles?.Calibrate(device);
    }

    private sealed class Fitter(ProjectedFit plan, EffectLayout layout, Propensity.Refitter propensities, ComplierWeights compliers,
        LinearModels linear, QuantileRefitter quantiles, QuantileRefitter? plainQuantiles) : IDrawFitter
    {
        private readonly double[] treatedMeans = new double[plan.Sample.Covariates];

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            var propensity = propensities.Fit(weights, block.Failures);
            compliers.Kappa(propensity, weights);
            var projected = compliers.Project(plan.FirstStep, plan.Bases, propensity, weights);
            quantiles.Solve(weights.Times(projected, RowFunction.PositivePart), block.Values, block.Stride);
            plainQuantiles?.Solve(weights, block.Values[layout.PlainCoefficients..], block.Stride);

            linear.Fit(weights);
            for (var k = 0; k < weights.Count; k++)
            {
                var numbers = block[k];
                numbers[layout.Share] = compliers.Total(k) / linear.TotalWeight(k);
                numbers[layout.FirstStage] = linear.FirstStage(k);
                compliers.Means(k, numbers[layout.ComplierMeans..]);
                linear.TreatedMeans(k, treatedMeans);
                layout.DeriveImpacts(numbers, treatedMeans);
                if (plainQuantiles is not null)
                {
                    linear.Outcome(k, instrumented: false, numbers[layout.LeastSquares..]);
                    linear.Outcome(k, instrumented: true, numbers[layout.TwoStageLeastSquares..]);
                }

                block.Failures[k] ??= double.IsNaN(numbers[layout.FirstStage]) ? "the instrument did not vary"
                    : double.IsNaN(numbers[layout.Terms - 1]) ? "the treated or the untreated had no complier weight" : null;
            }
        }
    }
}

/// <summary>Draws that perturb the quantile fits' scores. The treated's means stay as they are.</summary>
internal sealed class EffectMultiplierPlan(ProjectedFit fit, QuantileCurve? plain, EffectLayout layout, double[] treatedMeans) : IDrawPlan
{
    private readonly MultiplierPlan quantiles = new(fit.Sample.Weighted, fit.Curve);
    private readonly MultiplierPlan? plainQuantiles = plain is null ? null : new(fit.Sample.Weighted, plain);

    public int Width => layout.Share;

    public int ColumnsForEachDraw => 0;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) =>
        new Fitter(layout, treatedMeans, quantiles.CreateFitter(lane, mostDraws), plainQuantiles?.CreateFitter(lane, mostDraws));

    public void Calibrate(IDevice device) => quantiles.Calibrate(device);

    private sealed class Fitter(EffectLayout layout, double[] treatedMeans, IDrawFitter quantiles, IDrawFitter? plainQuantiles) : IDrawFitter
    {
        public void Fit(in RowWeights weights, DrawBlock block)
        {
            quantiles.Fit(weights, block);
            plainQuantiles?.Fit(weights, block.From(layout.PlainCoefficients));
            for (var k = 0; k < weights.Count; k++)
                layout.DeriveImpacts(block[k], treatedMeans);
        }
    }
}
