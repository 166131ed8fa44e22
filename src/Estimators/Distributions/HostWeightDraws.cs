using System.Collections.Concurrent;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// Draws of an estimator that repeats all its steps under one draw's weights, and lists its findings as it first did.
/// </summary>
internal sealed class HostWeightDraws(int rows, double workingNumbers, int findings, string[] watched,
    HostWeightDraws.Refit refit) : IDrawPlan
{
    /// <summary>The findings under these weights. Terms that they do not identify go into <paramref name="lost"/>.</summary>
    public delegate List<Finding> Refit(IDevice lane, ColumnView weights, ConcurrentBag<string> lost);

    public int Width => findings + watched.Length;

    public bool Calibrates => false;

    // A draw is hundreds of fits that already share their passes, so claiming no room for more hands draws out singly,
    // which keeps threads even and progress smooth.
    public int ColumnsForEachDraw => int.MaxValue;

    public double ColumnsForEachLane => 1 + (workingNumbers / rows);

    /// <summary>The sample's own weights, scaled as they are on the device.</summary>
    public static ColumnView WeightsOf(WeightedSample sample) => sample.Model.Weights is { } weights
        ? ColumnView.Of(weights, scale: sample.Host.Standardise(weights, centre: false).Scale)
        : ColumnView.Constant(sample.Rows, 1);

    /// <summary>A fit whose findings all have draws, in their own order. A draw refits the models one after another.</summary>
    public static SampleFit Fit(WeightedSample sample, List<Finding> findings, Diagnostics diagnostics,
        IReadOnlyList<ThresholdModel> models, Refit refit, string[]? watched = null)
    {
        for (var place = 0; place < findings.Count; place++)
            findings[place] = findings[place] with { Draw = place };
        return new(sample, findings, diagnostics, () => new HostWeightDraws(sample.Rows,
            models.Max(model => model.Problem.WorkingNumbers), findings.Count, watched ?? [], refit));
    }

    /// <summary>The same, with a warning that names the terms which some draw did not identify.</summary>
    public static SampleFit Fit(FitContext context, WeightedSample sample, List<Finding> findings, Diagnostics diagnostics,
        IReadOnlyList<ThresholdModel> models, Refit refit)
    {
        var terms = new LostTerms(models);
        return Fit(sample, findings, diagnostics, models, refit, terms.Watched) with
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
        private readonly int[] chunk = new int[Math.Min(rows, Chunks.Rows)];
        private readonly double[] drawn = HugePages.Allocate<double>(HostMatrix.WholeTiles(rows));
        private readonly ConcurrentBag<string> lost = [];

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            for (var k = 0; k < weights.Count; k++)
            {
                Download(weights.Member(k));
                lost.Clear();
                var findings = refit(lane, ColumnView.Of(drawn, rows), lost);
                for (var j = 0; j < findings.Count; j++)
                    block[k][j] = findings[j].Estimate.Value ?? double.NaN;
                for (var j = 0; j < watched.Length; j++)
                    block[k][findings.Count + j] = !lost.IsEmpty && lost.Contains(watched[j]) ? 1 : 0;
            }
        }

        private void Download(in RowWeights member)
        {
            for (int first = 0, count; first < rows; first += count)
            {
                count = Math.Min(chunk.Length, rows - first);
                for (var i = 0; i < count; i++)
                    chunk[i] = first + i;
                lane.Gather(member, chunk.AsSpan(0, count), drawn.AsSpan(first), HostMatrix.WholeTiles(count));
            }
        }
    }
}
