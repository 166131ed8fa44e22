using System.Runtime.CompilerServices;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// One lane's workspace for the compliers' outcome distributions under given weights: F_j(t) is Σ w a 1{D = j, y ≤ t} over
/// Σ w a 1{D = j}, with a = (Z - p)/(p(1 - p)). Some terms are negative, so F_j need not be monotone until it is rearranged.
/// </summary>
internal sealed class ComplierDistributions(ComplierSample sample, OutcomeGrid grid, IDevice device)
{
    // Keeps a step that equals tau from falling a rounding error short of it.
    private const double Rounding = 1e-11;

    private readonly int[] chunkRows = new int[Chunks.Rows];
    private readonly double[] chunkWeights = new double[Chunks.Rows];
    private readonly double[] chunkProbabilities = new double[Chunks.Rows];
    private readonly int[] ranks = new int[grid.Thresholds.Length];
    private double[] coefficients = [];
    private int[] crossings = [];

    /// <summary>F_0 and F_1 at each value of the grid, and then their totals.</summary>
    private readonly double[][] cdfs = [HugePages.Allocate<double>(grid.Count + 1), HugePages.Allocate<double>(grid.Count + 1)];

    /// <summary>F_1 - F_0 at a place of the grid, until an arm is inverted.</summary>
    public double Difference(int place) => cdfs[1][place] - cdfs[0][place];

    /// <summary>False if either arm holds no compliers. <paramref name="scratch"/> is a column to work in.</summary>
    public bool Fit(in Probabilities propensity, in RowWeights batch, int member, DeviceMatrix scratch)
    {
        if (coefficients.Length == 0)
            coefficients = new double[propensity.CoefficientCount];
        Array.Copy(propensity.Coefficients, member * coefficients.Length, coefficients, 0, coefficients.Length);
        device.Predict(propensity with { Coefficients = coefficients }, new RowRange(0, scratch.Rows), scratch);
        Array.Clear(cdfs[0]);
        Array.Clear(cdfs[1]);
        var total = 0.0;
        for (int first = 0, count; first < scratch.Rows; first += count)
        {
            count = Math.Min(Chunks.Rows, scratch.Rows - first);
            for (var i = 0; i < count; i++)
                chunkRows[i] = first + i;
            device.Download(scratch, first, chunkProbabilities.AsSpan(0, count));
            device.Gather(batch.Member(member), chunkRows.AsSpan(0, count), chunkWeights, Chunks.Rows);
            total += AddSteps(first, count);
        }

        // Each total estimates the share of compliers, the untreated's with its sign reversed.
        return Math.Min(-Accumulate(cdfs[0]), Accumulate(cdfs[1])) > 1e-10 * total;
    }

    /// <summary>
    /// The rearranged F_j's quantiles, for increasing taus, and its values at the grid's thresholds. It works in place, so
    /// each arm is inverted once for each fit.
    /// </summary>
    public void Invert(int arm, double[] taus, Span<double> quantiles, Span<double> atThresholds)
    {
        var own = grid.Steps[arm];
        var steps = cdfs[arm].AsSpan(0, own.Length);
        CountCrossings(cdfs[arm], own, taus);
        for (var (t, below) = (0, 0); t < taus.Length; t++)
            quantiles[t] = grid.ValueAt(own[Math.Min(own.Length - 1, below += crossings[t])]);

        for (var k = 0; k < ranks.Length; k++)
            ranks[k] = Array.BinarySearch(own, grid.Thresholds[k]) is var at && at >= 0 ? at : ~at - 1;
        Selection.SortAt(steps, ranks);
        for (var k = 0; k < ranks.Length; k++)
            atThresholds[k] = ranks[k] < 0 ? 0 : steps[ranks[k]];
    }

    /// <summary>Turns steps into a distribution function, and returns their total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Accumulate(Span<double> cdf)
    {
        var total = 0.0;
        foreach (ref var value in cdf)
            value = total += value;
        foreach (ref var value in cdf)
            value = (value / total) + 0.0;
        return total;
    }

    /// <summary>
    /// Moves the arm's own steps to the front, and counts those between each two taus. Sorting them would put those below
    /// tau first, so the counts find a quantile's place without the sort.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountCrossings(double[] cdf, int[] own, double[] taus)
    {
        if (crossings.Length != taus.Length + 1)
            crossings = new int[taus.Length + 1];
        Array.Clear(crossings);
        for (int k = 0, reached = 0; k < own.Length; k++)
        {
            var value = (cdf[k] = cdf[own[k]]) + Rounding;
            while (reached < taus.Length && taus[reached] <= value)
                reached++;
            while (reached > 0 && taus[reached - 1] > value)
                reached--;
            crossings[reached]++;
        }
    }

    /// <summary>Returns the chunk's weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddSteps(int first, int count)
    {
        var (places, total) = (grid.Places, 0.0);
        for (var i = 0; i < count; i++)
        {
            // a is 1/p with the instrument and -1/(1 - p) without. Where p is 0 or 1 the instrument says nothing, and a is 0/0.
            var (row, p) = (first + i, chunkProbabilities[i]);
            if (Math.Abs(p) > Propensity.Limit && Math.Abs(1 - p) > Propensity.Limit)
                cdfs[sample.IsTreated(row) ? 1 : 0][places[row]] += chunkWeights[i] / (p - 1 + (sample.IsOffered(row) ? 1 : 0));
            total += chunkWeights[i];
        }

        return total;
    }
}
