using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ogive.Kernels.Cpu;

/// <summary>Searches and summaries of one column.</summary>
internal static unsafe class ColumnScans<TV>
    where TV : unmanaged, IVector<TV>
{
    // A column of a wide matrix is too scattered for the processor to see what comes next.
    private const int FetchAhead = 4 * Tiles.Height;
    private const int SampleSize = 8192;

    // Five standard deviations of a sample quartile's rank.
    private const int BracketRanks = 200;

    /// <summary>A sample brackets each quartile, so that only the values near it are selected from.</summary>
    public static ColumnSpread Spread(Tiles column, int rows, ref double[]? buffer)
    {
        var sample = new double[Math.Min(rows, SampleSize)];
        for (var i = 0; i < sample.Length; i++)
            sample[i] = *column.Row((int)((long)i * rows / sample.Length));
        var centre = Selection.AtRank(sample, sample.Length / 2);
        if (buffer is null || buffer.Length < (rows / 14) + 64)
            buffer = GC.AllocateUninitializedArray<double>((rows / 14) + 64);
        return new ColumnSpread(StandardDeviation(column, rows, centre), Quantile(column, rows, sample, 0.25, ref buffer),
            Quantile(column, rows, sample, 0.75, ref buffer));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double StandardDeviation(Tiles column, int rows, double centre)
    {
        TV sums = default, squares = default;
        var row = 0;
        for (; row + TV.Count <= rows; row += TV.Count)
        {
            var deviation = TV.Load(column.Row(row)) - TV.Of(centre);
            Prefetcher.Line(column.Row(row + FetchAhead));
            sums += deviation;
            squares = TV.MultiplyAdd(deviation, deviation, squares);
        }

        var (sum, square) = (TV.Sum(sums), TV.Sum(squares));
        for (; row < rows; row++)
        {
            var deviation = *column.Row(row) - centre;
            (sum, square) = (sum + deviation, square + (deviation * deviation));
        }

        return rows > 1 ? Math.Sqrt(Math.Max(0, square - (sum * sum / rows)) / (rows - 1)) : 0;
    }

    private static double Quantile(Tiles column, int rows, double[] sample, double level, ref double[] buffer)
    {
        var position = (rows - 1) * level;
        var (rank, nextRank, middle) = ((int)position, (int)Math.Ceiling(position), (int)(sample.Length * level));
        var (low, high) = rows > SampleSize
            ? (Selection.AtRank(sample, middle - BracketRanks),
                Math.BitIncrement(Selection.AtRank(sample, middle + BracketRanks)))
            : (double.NegativeInfinity, double.PositiveInfinity);
        var inside = Collect(column, rows, low, high, ref buffer, out var below);
        if (rank < below || nextRank >= below + inside.Length)
            inside = Collect(column, rows, double.NegativeInfinity, double.PositiveInfinity, ref buffer, out below);
        return Selection.AtPosition(inside, position - below);
    }

    /// <summary>The values from <paramref name="low"/> up to <paramref name="high"/>, and the count of smaller ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<double> Collect(Tiles column, int rows, double low, double high, ref double[] inside, out int below)
    {
        int count = 0, smaller = 0;
        for (var row = 0; row < rows; row += 64)
        {
            var values = column.Row(row);
            if (row % Tiles.Height == 0)
                Prefetcher.Column(column.Row(row + FetchAhead));
            ulong underLow = 0, underHigh = 0;
            for (var i = 0; i < 64; i += TV.Count)
            {
                underLow |= (ulong)TV.LessBits(TV.Load(values + i), TV.Of(low)) << i;
                underHigh |= (ulong)TV.LessBits(TV.Load(values + i), TV.Of(high)) << i;
            }

            var present = rows - row >= 64 ? ulong.MaxValue : (1UL << (rows - row)) - 1;
            smaller += BitOperations.PopCount(underLow & present);
            if (count + 64 > inside.Length)
                Array.Resize(ref inside, (int)Math.Min(rows + 64, 4L * inside.Length));
            for (var bits = underHigh & ~underLow & present; bits != 0; bits &= bits - 1)
                inside[count++] = values[BitOperations.TrailingZeroCount(bits)];
        }

        below = smaller;
        return inside.AsSpan(0, count);
    }
}
