using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The first step: V = F(C | R), each selected row's rank in the distribution of the selector, from a logit of 1{C ≤ c}
/// at every distinct c. The first threshold is the censoring point, and its logit is the selection rule.
/// </summary>
internal sealed class ControlFunction
{
    private const int MostExactValues = 2000;

    private readonly RowSource regressors;
    private readonly ColumnView own;
    private readonly double[] levels;
    private readonly double[] thresholds;
    private readonly TieRule ties;
    private readonly double[] uniforms = [];

    /// <summary>
    /// The design, selector and weights are the whole sample's. The group's rows are <paramref name="members"/>, or all for
    /// null, and <paramref name="wanted"/> lists those whose V is needed.
    /// </summary>
    public ControlFunction(FitContext context, IDevice device, DesignRows design, DesignColumn selector, ColumnView weights,
        int[]? members, int[] wanted, ControlFunctionOptions options, long seed)
    {
        var (values, amounts) = (selector.Values, ColumnView.Of(selector.Values));
        (Selector, own, regressors, ties) = (selector.Name, amounts.Take(wanted), design.Source.Take(wanted), options.Ties);
        var group = new WeightedColumn(amounts.Take(members), weights.Take(members));
        var rows = options.Trim is null ? wanted
            : Estimators.Selector.RowsWhere(members, group.Values.Count, row => values[row] > options.Censor);
        var selected = new WeightedColumn(amounts.Take(rows), weights.Take(rows));
        (levels, LargestHeap) = Heap.Levels(options.Censor, selected);
        SelectedShare = selected.Weights.Sum() / group.Weights.Sum();
        var grid = levels.Length - 1 > Math.Max(MostExactValues, options.ControlGrid)
            ? Grid(WeightedQuantiles.Of(ThresholdGrid.EvenLevels(options.ControlGrid - 2), selected))
            : levels;
        IsInterpolated = grid.Length < levels.Length;

        // Trimmed rows need no V, so neither do the thresholds that only they would use.
        thresholds = grid[..(ThresholdProblem.BinOf(own.Range().Highest, grid) + 1)];
        levels = ties == TieRule.Upper ? [] : levels;
        Model = new PredictiveModel(context, device, design.Take(members), group, thresholds, Link.Logit);
        if (ties == TieRule.Random)
        {
            var random = new SplitMix(seed);
            uniforms = LargeArrays.Allocate<double>(wanted.Length);
            foreach (ref var uniform in uniforms.AsSpan())
                uniform = random.NextUniform();
        }
    }

    public string Selector { get; }

    public PredictiveModel Model { get; }

    public Heap LargestHeap { get; }

    public double SelectedShare { get; }

    public bool IsInterpolated { get; }

    public double[] Ranks(ConditionalDistribution fit, int threads)
    {
        var ranks = LargeArrays.Allocate<double>(own.Count);
        regressors.ForEachChunk(threads, chunk =>
        {
            for (int i = 0, row = chunk.First; i < chunk.Count; i++, row++)
            {
                ranks[row] = Distribution(fit, own[row], chunk.Columns, i);
                if (ties == TieRule.Upper)
                    continue;
                var lower = Distribution(fit, levels[ThresholdProblem.BinOf(own[row], levels) - 1], chunk.Columns, i);
                ranks[row] = lower + ((ties == TieRule.Mid ? 0.5 : uniforms[row]) * (ranks[row] - lower));
            }
        });
        return ranks;
    }

    /// <summary>
    /// The weights of the rows that another group's rule would select too, and zero for the rest. Logits at different
    /// thresholds may cross, so a rank is first raised to the least that its own rule selects. No one is retained
    /// if a draw leaves the other rule unidentified for anyone.
    /// </summary>
    public ColumnView RetainedUnder(ConditionalDistribution rule, ConditionalDistribution fit, double[] ranks,
        ColumnView weights, int threads)
    {
        if (!rule.Fits.IsConstant(0) && rule.Free?.MoveAnyoneWeighted(regressors, weights) == true)
            return ColumnView.Constant(ranks.Length, 0);
        var retained = LargeArrays.Allocate<double>(ranks.Length);
        regressors.ForEachChunk(threads, chunk =>
        {
            for (int i = 0, row = chunk.First; i < chunk.Count; i++, row++)
            {
                var needed = rule.LogitProbability(0, chunk.Columns, i);
                retained[row] = ranks[row] >= needed || fit.LogitProbability(0, chunk.Columns, i) >= needed ? weights[row] : 0;
            }
        });
        return ColumnView.Of(retained);
    }

    private double Distribution(ConditionalDistribution fit, double value, double[][] columns, int row)
    {
        var at = ThresholdProblem.BinOf(value, thresholds);
        var above = fit.LogitProbability(at, columns, row);
        if (value == thresholds[at])
            return above;
        var below = fit.LogitProbability(at - 1, columns, row);
        return below + ((value - thresholds[at - 1]) / (thresholds[at] - thresholds[at - 1]) * (above - below));
    }

    /// <summary>
    /// A quantile that repeats is a heap. Adding the value before it keeps its jump from being spread downwards.
    /// </summary>
    private double[] Grid(double[] quantiles) => ThresholdGrid.Increasing(
    [
        levels[0], levels[1], levels[^1], .. quantiles,
        .. quantiles.Where((value, k) => k > 0 && value == quantiles[k - 1])
            .Select(heap => levels[Array.BinarySearch(levels, heap) - 1]),
    ]);
}
