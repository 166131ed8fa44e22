using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>One number for each row, read in place: a host column at a list of its rows, or a constant.</summary>
internal sealed class ColumnView
{
    private readonly double[]? values;
    private readonly int[]? rows;
    private readonly double scale;

    private ColumnView(double[]? values, int[]? rows, int count, double scale) =>
        (this.values, this.rows, Count, this.scale) = (values, rows, count, scale);

    public int Count { get; }

    public bool IsOnes => values is null && scale == 1;

    public double this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => values is null ? scale : scale * values[rows is null ? row : rows[row]];
    }

    /// <summary>The array's leading values, or all of them, times a scale.</summary>
    public static ColumnView Of(double[] values, int? count = null, double scale = 1) =>
        new(values, null, count ?? values.Length, scale);

    public static ColumnView Constant(int count, double value) => new(null, null, count, value);

    /// <summary>The listed rows, or all for null.</summary>
    public ColumnView Take(int[]? listed) => listed is null ? this
        : new(values, rows is null ? listed : Array.ConvertAll(listed, row => rows[row]), listed.Length, scale);

    public double Sum()
    {
        if (values is null)
            return Count * scale;
        var sum = 0.0;
        for (var row = 0; row < Count; row++)
            sum += this[row];
        return sum;
    }

    public (double Lowest, double Highest) Range()
    {
        var (lowest, highest) = (double.PositiveInfinity, double.NegativeInfinity);
        for (var row = 0; row < Count; row++)
        {
            var value = this[row];
            if (value < lowest)
                lowest = value;
            if (value > highest)
                highest = value;
        }

        return (lowest, highest);
    }

    public bool HasZero()
    {
        for (var row = 0; !IsOnes && row < Count; row++)
        {
            if (this[row] == 0)
                return true;
        }

        return false;
    }

    /// <summary>The sum of the values under each code.</summary>
    public double[] Totals(int[] codes, int count)
    {
        var totals = HugePages.Allocate<double>(count);
        Array.Clear(totals);
        for (var row = 0; row < codes.Length; row++)
            totals[codes[row]] += this[row];
        return totals;
    }

    public double[] ToArray()
    {
        var copy = HugePages.Allocate<double>(Count);
        CopyTo(0, copy);
        return copy;
    }

    /// <summary>These weights as the rows that a whitening may take as typical.</summary>
    public HostSample AsSample() => new(Count, !HasZero() ? null : rows is null ? values : ToArray());

    /// <summary>A new device column, which the caller disposes of.</summary>
    public DeviceMatrix Upload(IDevice device)
    {
        var column = device.Allocate(Count, 1);
        Upload(device, column, 0);
        return column;
    }

    /// <summary>Fills a device column with the values from a row on.</summary>
    public void Upload(IDevice device, DeviceMatrix column, int firstRow) => Chunks.InParallel(device.Threads, column.Rows,
        part => device.Write(column, (first, chunk) => CopyTo(firstRow + first, chunk), part));

    private void CopyTo(int firstRow, Span<double> destination)
    {
        for (var i = 0; i < destination.Length; i++)
            destination[i] = this[firstRow + i];
    }
}

/// <summary>One member's weights on a device, where weights of 1 take no memory.</summary>
internal sealed class PlacedWeights(IDevice device, ColumnView weights) : IDisposable
{
    private readonly DeviceMatrix? stored = weights.IsOnes ? null : weights.Upload(device);

    public RowWeights Weights => stored is { } column ? RowWeights.Of(column) : RowWeights.Unit;

    public void Dispose() => stored?.Dispose();
}
