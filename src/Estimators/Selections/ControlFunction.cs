using Ogive.Data;
using Ogive.Kernels;

namespace Ogive.Estimators;

/// <summary>
/// The first step: V = F(C | R), each selected row's rank in the distribution of the selector, from a logit of 1{C ≤ c}
/// at every distinct c. The first threshold is the censoring point, and its logit is the selection rule.
/// </summary>
internal sealed class ControlFunction
{
    private const int MostExactValues = 2000;

    private readonly double[][] regressors;
    private readonly int[] designRows;
    private readonly double[] own;
    private readonly double[] levels;
    private readonly double[] thresholds;
    private readonly TieRule ties;
    private readonly double[] uniforms = [];

    /// <summary>
    /// The design is the whole sample's, and the selector and weights are those of its rows <paramref name="members"/>.
    /// <paramref name="wanted"/> lists the places among those whose V is needed.
    /// </summary>
    public ControlFunction(FitContext context, IDevice device, Design design, int[] members, DesignColumn selector,
        int[] wanted, double[] weights, ControlFunctionOptions options, long seed)
    {
        (Selector, own, ties) = (selector.Name, Rows.Take(selector.Values, wanted), options.Ties);
        var selected = Enumerable.Range(0, weights.Length).Where(row => selector.Values[row] > options.Censor).ToArray();
        var (sorted, selectedWeights) = (new SortedColumn(Rows.Take(selector.Values, selected)), Rows.Take(weights, selected));
        var heaps = sorted.Heaps(selectedWeights).ToList();
        (LargestHeap, SelectedShare) = (heaps.MaxBy(heap => heap.Share) ?? heaps[0], selectedWeights.Sum() / weights.Sum());
        levels = [options.Censor, .. heaps.Select(heap => heap.Value)];
        var grid = heaps.Count > MostExactValues && heaps.Count > options.ControlGrid
            ? Grid(sorted.Quantiles(selectedWeights, ThresholdGrid.EvenLevels(options.ControlGrid - 2)))
            : levels;
        IsInterpolated = grid.Length < levels.Length;

        // Trimmed rows need no V, so neither do the thresholds that only they would use.
        var highest = own.Max();
        thresholds = grid[..(Array.FindIndex(grid, threshold => threshold >= highest) + 1)];
        Model = new ThresholdModel(context, device, design.Take(members), selector.Values, thresholds, Link.Logit, weights);
        (regressors, designRows) = (ThresholdModel.ValuesOf(design), Rows.Take(members, wanted));
        Model.Problem.ReadRowsFrom(regressors, members);
        if (ties == TieRule.Random)
        {
            var random = new SplitMix(seed);
            uniforms = Array.ConvertAll(own, _ => random.NextUniform());
        }
    }

    public string Selector { get; }

    public ThresholdModel Model { get; }

    public Heap LargestHeap { get; }

    public double SelectedShare { get; }

    public bool IsInterpolated { get; }

    public double[] Ranks(ConditionalDistribution fit)
    {
        var ranks = new double[own.Length];
        for (var i = 0; i < ranks.Length; i++)
        {
            ranks[i] = Distribution(fit, own[i], designRows[i]);
            if (ties == TieRule.Upper)
                continue;
            var lower = Distribution(fit, levels[Array.BinarySearch(levels, own[i]) - 1], designRows[i]);
            ranks[i] = lower + ((ties == TieRule.Mid ? 0.5 : uniforms[i]) * (ranks[i] - lower));
        }

        return ranks;
    }

    /// <summary>
    /// The weights of the rows that another group's rule would select too, and zero for the rest. Logits at different
    /// thresholds may cross, so a rank is first raised to the least that its own rule selects. No one is retained
    /// if a draw leaves the other rule unidentified for anyone.
    /// </summary>
    public double[] RetainedUnder(ConditionalDistribution rule, ConditionalDistribution fit, double[] ranks, double[] weights)
    {
        var retained = new double[ranks.Length];
        for (var i = 0; i < ranks.Length; i++)
        {
            if (weights[i] > 0 && !rule.Fits.IsConstant(0) && rule.Free?.MoveRow(regressors, designRows[i]) == true)
                return new double[ranks.Length];
            var needed = rule.LogitProbability(0, regressors, designRows[i]);
            retained[i] = ranks[i] >= needed || fit.LogitProbability(0, regressors, designRows[i]) >= needed ? weights[i] : 0;
        }

        return retained;
    }

    private double Distribution(ConditionalDistribution fit, double value, int row)
    {
        var at = Array.BinarySearch(thresholds, value);
        if (at >= 0)
            return fit.LogitProbability(at, regressors, row);
        var (below, above) = (fit.LogitProbability(~at - 1, regressors, row), fit.LogitProbability(~at, regressors, row));
        return below + ((value - thresholds[~at - 1]) / (thresholds[~at] - thresholds[~at - 1]) * (above - below));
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
