using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Estimators;

/// <summary>
/// One lane's workspace for the compliers' outcome distributions under given weights: F_j(t) is Σ w a 1{D = j, y ≤ t} over
/// Σ w a 1{D = j}, with a = (Z - p)/(p(1 - p)). Some terms are negative, so F_j need not be monotone until it is rearranged.
/// </summary>
internal sealed class ComplierDistributions(ComplierSample sample, OutcomeGrid grid, IDevice device) : IDisposable
{
    // Keeps a step that equals tau from falling a rounding error short of it.
    private const double Rounding = 1e-11;

    private readonly DeviceMatrix column = device.Allocate(sample.Weighted.Rows, 1);
    private readonly int[] everyRow = [.. Enumerable.Range(0, sample.Weighted.Rows)];
    private readonly byte[] kinds =
        [.. Enumerable.Range(0, sample.Weighted.Rows)
            .Select(row => (byte)((sample.IsTreated(row) ? 2 : 0) + (sample.IsOffered(row) ? 1 : 0)))];

    private readonly double[] probabilities = new double[sample.Weighted.Rows];
    private readonly double[] weights = new double[HostMatrix.WholeTiles(sample.Weighted.Rows)];
    private readonly double[] steps = new double[Math.Max(grid.Steps[0].Length, grid.Steps[1].Length)];
    private readonly int[] ranks = new int[grid.Thresholds.Length];
    private double[] coefficients = [];
    private int[] crossings = [];

    /// <summary>F_0 and F_1 in turn at each value of the grid, and then their totals.</summary>
    private readonly double[] cdfs = new double[2 * (grid.Values.Length + 1)];

    public void Dispose() => column.Dispose();

    /// <summary>F_1 - F_0 at a place of the grid, before rearrangement.</summary>
    public double Difference(int place) => cdfs[(2 * place) + 1] - cdfs[2 * place];

    /// <summary>False if either arm holds no compliers.</summary>
    public bool Fit(in Probabilities propensity, in RowWeights batch, int member)
    {
        if (coefficients.Length == 0)
            coefficients = new double[propensity.CoefficientCount];
        Array.Copy(propensity.Coefficients, member * coefficients.Length, coefficients, 0, coefficients.Length);
        device.Predict(propensity with { Coefficients = coefficients }, new RowRange(0, everyRow.Length), column);
        device.Download(column, probabilities);
        device.Gather(batch.Member(member), everyRow, weights, weights.Length);
        return Accumulate();
    }

    /// <summary>
    /// The quantiles of the rearranged F_j, for increasing taus. Sorting its steps puts those below tau first, so counting
    /// them finds the quantile's place without the sort.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Quantiles(int arm, double[] taus, Span<double> quantiles)
    {
        if (crossings.Length != taus.Length + 1)
            crossings = new int[taus.Length + 1];
        Array.Clear(crossings);
        var (own, reached) = (grid.Steps[arm], 0);
        foreach (var place in own)
        {
            var value = cdfs[(2 * place) + arm] + Rounding;
            while (reached < taus.Length && taus[reached] <= value)
                reached++;
            while (reached > 0 && taus[reached - 1] > value)
                reached--;
            crossings[reached]++;
        }

        for (var (t, below) = (0, 0); t < taus.Length; t++)
            quantiles[t] = grid.Values[own[Math.Min(own.Length - 1, below += crossings[t])]];
    }

    /// <summary>The rearranged F_j at the grid's thresholds.</summary>
    public void AtThresholds(int arm, Span<double> values)
    {
        var own = grid.Steps[arm];
        for (var k = 0; k < own.Length; k++)
            steps[k] = cdfs[(2 * own[k]) + arm];
        for (var k = 0; k < ranks.Length; k++)
            ranks[k] = Array.BinarySearch(own, grid.Thresholds[k]) is var at && at >= 0 ? at : ~at - 1;
        SortAt(0, own.Length, ranks);
        for (var k = 0; k < ranks.Length; k++)
            values[k] = ranks[k] < 0 ? 0 : steps[ranks[k]];
    }

    /// <summary>Puts the steps of these increasing ranks where a full sort would.</summary>
    private void SortAt(int low, int high, ReadOnlySpan<int> wanted)
    {
        if (wanted.IsEmpty)
            return;
        var middle = wanted[wanted.Length / 2];
        if (middle >= low && middle < high)
            Selection.AtRank(steps.AsSpan(low, high - low), middle - low);
        SortAt(low, Math.Min(high, middle), wanted[..(wanted.Length / 2)]);
        SortAt(Math.Max(low, middle + 1), high, wanted[((wanted.Length / 2) + 1)..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Accumulate()
    {
        Array.Clear(cdfs);
        var (places, total) = (grid.Places, 0.0);
        for (var row = 0; row < places.Length; row++)
        {
            // a is 1/p with the instrument and -1/(1 - p) without. Where p is 0 or 1 the instrument says nothing, and a is 0/0.
            var (p, kind) = (probabilities[row], kinds[row]);
            if (Math.Abs(p) > Propensity.Limit && Math.Abs(1 - p) > Propensity.Limit)
                cdfs[(2 * places[row]) + (kind >> 1)] += weights[row] / (p - 1 + (kind & 1));
            total += weights[row];
        }

        for (var at = 2; at < cdfs.Length; at++)
            cdfs[at] += cdfs[at - 2];
        var (untreated, treated) = (cdfs[^2], cdfs[^1]);
        for (var at = 0; at < cdfs.Length; at += 2)
            (cdfs[at], cdfs[at + 1]) = ((cdfs[at] / untreated) + 0.0, cdfs[at + 1] / treated);

        // Each total estimates the share of compliers, the untreated's with its sign reversed.
        return Math.Min(-untreated, treated) > 1e-10 * total;
    }
}
