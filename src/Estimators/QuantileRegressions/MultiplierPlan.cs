using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Draws of a quantile curve that refit nothing: b + A⁻¹ Σ (ξ - 1) s, for the analytic bread A and scores s.</summary>
internal sealed class MultiplierPlan : IDrawPlan
{
    private readonly QuantileCurve curve;
    private readonly CheckLossData data;
    private readonly double[] taus;
    private readonly double[] points;
    private readonly ScoreCorrection? anyCorrection;

    /// <summary>Σ s in the sample, by quantile.</summary>
    private readonly double[] centres;

    public MultiplierPlan(WeightedSample sample, QuantileCurve curve)
    {
        if (Array.TrueForAll(curve.InverseBreads, static inverse => inverse is null))
            throw new EstimationException(
                "The multiplier bootstrap needs analytic errors, which this fit lacks; use --bootstrap-method refit.");
        this.curve = curve;
        data = curve.Problem.WithZeroResidualsAbove(sample.Device);
        (taus, points) = (Array.ConvertAll(curve.Fits, static fit => fit.Tau), [.. curve.Fits.SelectMany(fit => fit.Whitened)]);
        anyCorrection = Array.Find(curve.Corrections, static correction => correction is not null);
        centres = new Fitter(this, sample.Device, 1).SumScores(RowWeights.Unit);
    }

    public int Width => curve.Width;

    public int ColumnsForEachDraw => 0;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) => new Fitter(this, lane, mostDraws);

    public bool Calibrates => false;

    private sealed class Fitter(MultiplierPlan plan, IDevice device, int mostDraws) : IDrawFitter
    {
        private readonly int p = plan.data.Columns;
        private readonly double[] sums = new double[plan.Width * mostDraws];
        private readonly double[] step = new double[plan.data.Columns];
        private readonly double[] influences =
            new double[mostDraws * (plan.anyCorrection?.Loadings.Length ?? 0) / plan.data.Columns];

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            SumScores(weights);
            for (var pair = 0; pair < plan.taus.Length * weights.Count; pair++)
            {
                var (t, k) = Math.DivRem(pair, weights.Count);
                var change = sums.AsSpan(pair * p, p);
                Dense.AddScaled(change, -1, plan.centres.AsSpan(t * p));
                for (var j = 0; j < p; j++)
                    step[j] = plan.curve.InverseBreads[t] is { } inverse ? Dense.Dot(change, inverse.AsSpan(j * p)) : double.NaN;
                var result = block[k].Slice(t * p, p);
                plan.curve.Problem.Design.ToOriginal(step, result);
                Dense.Scale(result, 1 / plan.curve.Problem.Outcome.Scale);
                Dense.AddScaled(result, 1, plan.curve.Fits[t].Coefficients);
            }
        }

        /// <summary>Σ ξ s by quantile and then draw. The scores already hold the sampling weights.</summary>
        public double[] SumScores(in RowWeights draws)
        {
            device.CheckScores(plan.data, plan.points, plan.taus, draws with { Stored = plan.curve.ScoreWeights.Stored }, sums,
                []);
            if (plan.anyCorrection is not { } shared)
                return sums;
            if (shared.Cells is { } cells)
                device.GroupSums(shared.Factor, draws with { Stored = null }, cells, influences);
            else
                device.Sums(shared.Regressors, draws with { Stored = shared.Factor }, influences);
            var length = shared.Loadings.Length / p;
            for (var pair = 0; pair < plan.taus.Length * draws.Count; pair++)
            {
                var (t, k) = Math.DivRem(pair, draws.Count);
                for (var j = 0; plan.curve.Corrections[t] is { } own && j < p; j++)
                    sums[(pair * p) + j] += Dense.Dot(influences.AsSpan(k * length, length), own.Loadings.AsSpan(j * length));
            }

            return sums;
        }
    }
}
