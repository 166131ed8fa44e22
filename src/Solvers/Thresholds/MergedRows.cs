using System.Runtime.CompilerServices;

namespace Ogive.Solvers;

/// <summary>
/// Rows with identical regressors, as cells. The rows of a cell that lie between the same two thresholds form a slot,
/// and slots are numbered from the lowest threshold up, so a threshold's events are the leading slots.
/// </summary>
internal sealed class MergedRows
{
    // Shares cost a little more than outcomes do, so merging has to save a good part of the rows.
    private const double LargestWorthwhileShare = 0.8;

    private MergedRows(int[] cellOfRow, int[] firstRows, int[] bins, int binCount)
    {
        (CellOfRow, FirstRows, SlotOfRow, SlotsThrough) = (cellOfRow, firstRows, new int[bins.Length], new int[binCount]);
        var (latestSlot, slotRows, order) = (new int[firstRows.Length], new List<int>(), InOrderOf(bins, binCount));
        Array.Fill(latestSlot, -1);
        for (int bin = 0, at = 0; bin < binCount; bin++)
        {
            for (var firstOfBin = slotRows.Count; at < order.Length && bins[order[at]] == bin; at++)
            {
                ref var slot = ref latestSlot[cellOfRow[order[at]]];
                if (slot < firstOfBin)
                {
                    slot = slotRows.Count;
                    slotRows.Add(order[at]);
                }

                SlotOfRow[order[at]] = slot;
            }

            SlotsThrough[bin] = slotRows.Count;
        }

        SlotRows = [.. slotRows];
        CellOfSlot = Array.ConvertAll(SlotRows, row => cellOfRow[row]);
    }

    public int[] CellOfRow { get; }

    /// <summary>A row of each cell.</summary>
    public int[] FirstRows { get; }

    public int[] SlotOfRow { get; }

    /// <summary>A row of each slot.</summary>
    public int[] SlotRows { get; }

    public int[] CellOfSlot { get; }

    /// <summary>For each threshold, the number of slots at or below it.</summary>
    public int[] SlotsThrough { get; }

    /// <summary>Null when too few rows repeat. A row's bin is the first threshold that its outcome does not exceed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static MergedRows? Find(IReadOnlyList<double[]> columns, int[] bins, int binCount)
    {
        var (rows, values) = (bins.Length, columns.ToArray());
        var hashes = new ulong[rows];
        foreach (var column in values)
        {
            for (var row = 0; row < rows; row++)
            {
                var mixed = (hashes[row] ^ BitConverter.DoubleToUInt64Bits(column[row] + 0.0)) * 0x9e3779b97f4a7c15;
                hashes[row] = mixed ^ (mixed >> 29);
            }
        }

        // Open addressing. A place holds its cell's number plus one.
        var places = new int[(int)Math.Min(2L * rows, Array.MaxLength)];
        var (cellOfRow, firstRows) = (new int[rows], new List<int>());
        for (var row = 0; row < rows; row++)
        {
            var place = (int)Math.BigMul(hashes[row] * 0x9e3779b97f4a7c15, (ulong)places.Length, out _);
            while (places[place] > 0 && firstRows[places[place] - 1] is var other
                && !(hashes[other] == hashes[row] && AreEqual(values, row, other)))
            {
                place = place + 1 == places.Length ? 0 : place + 1;
            }

            if (places[place] == 0)
            {
                firstRows.Add(row);
                places[place] = firstRows.Count;
                if (firstRows.Count > LargestWorthwhileShare * rows)
                    return null;
            }

            cellOfRow[row] = places[place] - 1;
        }

        return new MergedRows(cellOfRow, [.. firstRows], bins, binCount);
    }

    /// <summary>The rows sorted by bin, and otherwise in their own order.</summary>
    public static int[] InOrderOf(int[] bins, int binCount)
    {
        var (next, order) = (new int[binCount + 1], new int[bins.Length]);
        foreach (var bin in bins)
            next[bin + 1]++;
        for (var bin = 0; bin < binCount; bin++)
            next[bin + 1] += next[bin];
        for (var row = 0; row < bins.Length; row++)
            order[next[bins[row]]++] = row;
        return order;
    }

    /// <summary>The sum of the values under each code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Totals(double[] values, int[] codes, int count)
    {
        var totals = new double[count];
        for (var i = 0; i < codes.Length; i++)
            totals[codes[i]] += values[i];
        return totals;
    }

    public double[] CellTotals(double[] values) => Totals(values, CellOfRow, FirstRows.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AreEqual(double[][] columns, int row, int other)
    {
        foreach (var column in columns)
        {
            if (column[row] != column[other])
                return false;
        }

        return true;
    }
}
