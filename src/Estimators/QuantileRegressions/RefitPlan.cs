using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Draws of a quantile curve, each an exact fit under the draw's weights.</summary>
internal sealed class RefitPlan(QuantileCurve curve) : IDrawPlan
{
    private readonly QuantileRefits refits = curve.PlanRefits();

    public int Width => curve.Width;

    public int ColumnsForEachDraw => 0;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) =>
        new Fitter(new QuantileRefitter(lane, refits, mostDraws), Width);

    public void Calibrate(IDevice device) => refits.Calibrate(device);

    private sealed class Fitter(QuantileRefitter refitter, int width) : IDrawFitter
    {
        public void Fit(in RowWeights weights, DrawBlock block)
        {
            refitter.Solve(weights, block.Values, block.Stride);
            for (var k = 0; k < weights.Count; k++)
            {
                var identified = false;
                foreach (var coefficient in block[k][..width])
                    identified |= !double.IsNaN(coefficient);
                block.Failures[k] ??= identified ? null : "no term was identified";
            }
        }
    }
}
