using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>A polynomial kernel's sums, exactly, from the power sums of a window that slides over the sorted points.</summary>
internal sealed class RunningSumSmoother(IDevice device, SmoothingKernel kernel, double bandwidth, RowRange[] groups)
    : RowSmoother(device)
{
    private readonly int[] everyRow = [.. Enumerable.Range(0, groups[^1].End)];
    private readonly int[] order = new int[groups[^1].End];
    private readonly double[] sorted = new double[groups[^1].End];
    private readonly double[] rowWeights = new double[HostMatrix.WholeTiles(groups[^1].End)];
    private readonly double[] column = new double[groups[^1].End];
    private readonly double[] weighted = new double[groups[^1].End];
    private readonly double[] totals = new double[groups[^1].End];
    private double[][] residuals = [];

    public override void ResidualProducts(DeviceMatrix points, DeviceMatrix onesAndValues, in RowWeights weights,
        Span<double> products)
    {
        var p = onesAndValues.Columns - 1;
        if (residuals.Length != p)
            residuals = [.. Enumerable.Range(0, p).Select(_ => new double[order.Length])];
        Sort(points, weights);
        Slide(onesAndValues.Column(0), 0, totals);
        for (var j = 0; j < p; j++)
        {
            var own = residuals[j];
            Slide(onesAndValues.Column(j + 1), 0, own);
            for (var row = 0; row < own.Length; row++)
                own[row] = rowWeights[row] > 0 ? Math.Sqrt(rowWeights[row]) * (column[row] - (own[row] / totals[row])) : 0;
        }

        for (var i = 0; i < groups.Length * p * p; i++)
        {
            var rows = groups[i / (p * p)];
            products[i] = Wide.Dot(residuals[i / p % p].AsSpan(rows.Start, rows.Count), residuals[i % p].AsSpan(rows.Start));
        }
    }

    public override double[][] Sums(DeviceMatrix points, DeviceMatrix values, in RowWeights weights, int power)
    {
        Sort(points, weights);
        var columns = new double[values.Columns][];
        for (var j = 0; j < columns.Length; j++)
            Slide(values.Column(j), power, columns[j] = new double[values.Rows]);
        return columns;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddPowers(Span<double> powerSums, double value, double u)
    {
        for (var k = 0; k < powerSums.Length; k++, value *= u)
            powerSums[k] += value;
    }

    private void Sort(DeviceMatrix points, in RowWeights weights)
    {
        Device.Download(points, sorted);
        Device.Gather(weights.Member(0), everyRow, rowWeights, rowWeights.Length);
        everyRow.CopyTo(order, 0);
        foreach (var rows in groups)
            Array.Sort(sorted, order, rows.Start, rows.Count);
    }

    private void Slide(DeviceMatrix values, int power, double[] result)
    {
        Device.Download(values, column);
        for (var i = 0; i < order.Length; i++)
            weighted[i] = rowWeights[order[i]] * column[order[i]];
        foreach (var rows in groups)
            Slide(rows, power, result);
    }

    /// <summary>Starting afresh every bandwidth keeps the powers small and stops rounding from building up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Slide(RowRange rows, int power, double[] result)
    {
        Span<double> powerSums = stackalloc double[(2 * kernel.Power) + power + 1];
        Span<double> shifted = stackalloc double[powerSums.Length];
        var (centre, inverse) = (double.NegativeInfinity, 1 / bandwidth);
        for (int i = rows.Start, first = i, end = i; i < rows.End; i++)
        {
            for (; sorted[first] <= sorted[i] - bandwidth; first++)
                AddPowers(powerSums, -weighted[first], (sorted[first] - centre) * inverse);
            if (sorted[i] > centre + (bandwidth / 2))
            {
                powerSums.Clear();
                (centre, end) = (sorted[i] + (Math.Min(bandwidth, 1) / 2), first);
            }

            for (; end < rows.End && sorted[end] < sorted[i] + bandwidth; end++)
                AddPowers(powerSums, weighted[end], (sorted[end] - centre) * inverse);

            // The power sums about this row's own point, by the binomial theorem.
            var shift = (centre - sorted[i]) * inverse;
            powerSums.CopyTo(shifted);
            for (var low = 1; low < shifted.Length; low++)
            {
                for (var k = shifted.Length - 1; k >= low; k--)
                    shifted[k] += shift * shifted[k - 1];
            }

            result[order[i]] = kernel.Power == 1 ? shifted[power] - shifted[power + 2]
                : shifted[power] - (2 * shifted[power + 2]) + shifted[power + 4];
        }
    }
}
