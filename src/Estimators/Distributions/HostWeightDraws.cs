using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// Draws of an estimator that repeats all its steps under one draw's weights, and lists its findings as it first did.
/// </summary>
internal sealed class HostWeightDraws(int rows, int width, Func<IDevice, double[], List<Finding>> refit) : IDrawPlan
{
    public bool Calibrates => false;

    public int Width => width;

    // A draw is hundreds of fits that already share their passes, so claiming no room for more hands draws out singly,
    // which keeps threads even and progress smooth.
    public int ColumnsForEachDraw => int.MaxValue;

    /// <summary>The sample's own weights on the host.</summary>
    public static double[] WeightsOf(WeightedSample sample)
    {
        var weights = new double[sample.Rows];
        for (var row = 0; row < weights.Length; row++)
            weights[row] = sample.WeightAt(row);
        return weights;
    }

    /// <summary>A fit whose findings all have draws, in their own order.</summary>
    public static SampleFit Fit(WeightedSample sample, List<Finding> findings, Diagnostics diagnostics,
        Func<IDevice, double[], List<Finding>> refit) => new(sample,
        [.. findings.Select((finding, place) => finding with { Draw = place })], diagnostics,
        () => new HostWeightDraws(sample.Rows, findings.Count, refit));

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) => new Fitter(lane, rows, refit);

    public void Calibrate(IDevice device)
    {
    }

    private sealed class Fitter(IDevice lane, int rows, Func<IDevice, double[], List<Finding>> refit) : IDrawFitter
    {
        private readonly int[] everyRow = [.. Enumerable.Range(0, rows)];
        private readonly double[] padded = new double[HostMatrix.WholeTiles(rows)];
        private readonly double[] own = new double[rows];

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            for (var k = 0; k < weights.Count; k++)
            {
                lane.Gather(weights.Member(k), everyRow, padded, padded.Length);
                padded.AsSpan(0, rows).CopyTo(own);
                var findings = refit(lane, own);
                for (var j = 0; j < findings.Count; j++)
                    block[k][j] = findings[j].Estimate.Value ?? double.NaN;
            }
        }
    }
}
