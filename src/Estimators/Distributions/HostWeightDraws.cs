using System.Collections.Concurrent;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// Draws of an estimator that repeats all its steps under one draw's weights, and lists its findings as it first did.
/// </summary>
internal sealed class HostWeightDraws(int rows, int findings, string[] watched, HostWeightDraws.Refit refit) : IDrawPlan
{
    /// <summary>The findings under these weights. Terms that they do not identify go into <paramref name="lost"/>.</summary>
    public delegate List<Finding> Refit(IDevice lane, double[] weights, ConcurrentBag<string> lost);

    public int Width => findings + watched.Length;

    public bool Calibrates => false;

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
        Refit refit, string[]? watched = null) => new(sample,
        [.. findings.Select((finding, place) => finding with { Draw = place })], diagnostics,
        () => new HostWeightDraws(sample.Rows, findings.Count, watched ?? [], refit));

    /// <summary>The same, with a warning that names the terms of these models which some draw did not identify.</summary>
    public static SampleFit Fit(FitContext context, WeightedSample sample, List<Finding> findings, Diagnostics diagnostics,
        IEnumerable<ThresholdModel> models, Refit refit)
    {
        var terms = new LostTerms(models);
        return Fit(sample, findings, diagnostics, refit, terms.Watched) with
        {
            TestsFromDraws = (draws, _) =>
            {
                terms.Review(draws, findings.Count, context.Warnings);
                return [];
            },
        };
    }

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) => new Fitter(lane, rows, watched, refit);

    private sealed class Fitter(IDevice lane, int rows, string[] watched, Refit refit) : IDrawFitter
    {
        private readonly int[] everyRow = [.. Enumerable.Range(0, rows)];
        private readonly double[] padded = new double[HostMatrix.WholeTiles(rows)];
        private readonly double[] own = new double[rows];
        private readonly ConcurrentBag<string> lost = [];

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            for (var k = 0; k < weights.Count; k++)
            {
                lane.Gather(weights.Member(k), everyRow, padded, padded.Length);
                padded.AsSpan(0, rows).CopyTo(own);
                lost.Clear();
                var findings = refit(lane, own, lost);
                for (var j = 0; j < findings.Count; j++)
                    block[k][j] = findings[j].Estimate.Value ?? double.NaN;
                for (var j = 0; j < watched.Length; j++)
                    block[k][findings.Count + j] = !lost.IsEmpty && lost.Contains(watched[j]) ? 1 : 0;
            }
        }
    }
}
