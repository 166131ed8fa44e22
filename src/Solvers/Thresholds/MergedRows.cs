using System.Numerics;
using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Rows with identical regressors, as cells. The rows of a cell that lie between the same two thresholds form a slot,
/// and slots are numbered from the lowest threshold up, so a threshold's events are the leading slots.
/// </summary>
internal sealed class MergedRows
{
    // Shares cost a little more than outcomes do, so merging has to save a good part of the rows.
    private const double LargestWorthwhileShare = 0.8;

    // Counting the cells in a slice of the hashes, of about this many rows, gives their number to within a few percent.
    private const int ScreenedRows = 4096;
    private const double ScreenMargin = 1.1;

    private MergedRows(int[] cellOfRow, int[] firstRows, int[] bins, int binCount)
    {
        // Each row's cell is replaced by its slot, and the order that has been passed by the slots' cells.
        var (latestSlot, order, slots) = (HugePages.Allocate<int>(firstRows.Length), InOrderOf(bins, binCount), 0);
        Array.Fill(latestSlot, -1);
        var slotsThrough = new int[binCount];
        for (int bin = 0, at = 0; bin < binCount; bin++)
        {
            for (var firstOfBin = slots; at < order.Length && bins[order[at]] == bin; at++)
            {
                var (row, cell) = (order[at], cellOfRow[order[at]]);
                if (latestSlot[cell] < firstOfBin)
                    order[latestSlot[cell] = slots++] = cell;
                cellOfRow[row] = latestSlot[cell];
            }

            slotsThrough[bin] = slots;
        }

        (FirstRows, SlotOfRow, CellOfSlot, BinOfSlot) = (firstRows, cellOfRow, order[..slots], HugePages.Allocate<int>(slots));
        for (int bin = 0, first = 0; bin < binCount; first = slotsThrough[bin++])
            Array.Fill(BinOfSlot, bin, first, slotsThrough[bin] - first);
    }

    /// <summary>A row of each cell.</summary>
    public int[] FirstRows { get; }

    public int[] SlotOfRow { get; }

    public int[] CellOfSlot { get; }

    public int[] BinOfSlot { get; }

    /// <summary>Null when too few rows repeat. A row's bin is the first threshold that its outcome does not exceed.</summary>
    public static MergedRows? Find(RowSource source, int[] bins, int binCount, int threads)
    {
        var hashes = HugePages.Allocate<ulong>(source.Rows);
        source.ForEachChunk(threads, chunk => Hash(chunk, hashes.AsSpan(chunk.First, chunk.Count)));
        var (most, slices) = (LargestWorthwhileShare * source.Rows, 1 << BitOperations.Log2((uint)(source.Rows / ScreenedRows)));
        if (slices > 1 && (double)slices * Number(FirstSlice(hashes, slices)).FirstRows.Length > ScreenMargin * most)
            return null;
        var (cellOfRow, firstRows) = Number(hashes);
        return firstRows.Length <= most && AreAlike(source, cellOfRow, firstRows, threads)
            ? new MergedRows(cellOfRow, firstRows, bins, binCount)
            : null;
    }

    /// <summary>The rows sorted by bin, and otherwise in their own order.</summary>
    public static int[] InOrderOf(int[] bins, int binCount)
    {
        var (next, order) = (new int[binCount + 1], HugePages.Allocate<int>(bins.Length));
        foreach (var bin in bins)
            next[bin + 1]++;
        for (var bin = 0; bin < binCount; bin++)
            next[bin + 1] += next[bin];
        for (var row = 0; row < bins.Length; row++)
            order[next[bins[row]]++] = row;
        return order;
    }

    public RowValues SlotTotals(RowValues ofRows) => RowValues.Of(ofRows.Totals(SlotOfRow, CellOfSlot.Length));

    public RowValues CellTotalsOfSlots(RowValues ofSlots) => RowValues.Of(ofSlots.Totals(CellOfSlot, FirstRows.Length));

    public RowValues CellTotals(RowValues ofRows) => CellTotalsOfSlots(SlotTotals(ofRows));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Hash(RowSource.Chunk chunk, Span<ulong> hashes)
    {
        hashes.Fill(0x2545f4914f6cdd1d);
        foreach (var column in chunk.Columns)
        {
            for (var i = 0; i < hashes.Length; i++)
            {
                var mixed = hashes[i] ^ BitConverter.DoubleToUInt64Bits(column[i] + 0.0);
                mixed = (mixed ^ (mixed >> 32)) * 0x9e3779b97f4a7c15;
                hashes[i] = (mixed ^ (mixed >> 32)) * 0xd6e8feb86659fd93;
            }
        }
    }

    private static ulong[] FirstSlice(ulong[] hashes, int slices)
    {
        var (slice, last) = (new ulong[4 * ScreenedRows], ulong.MaxValue / (ulong)slices);
        var count = 0;
        foreach (var hash in hashes)
        {
            // A slice that overflows has many repeats, and then too low a count only passes the screen.
            if (hash <= last && count < slice.Length)
                slice[count++] = hash * (ulong)slices;
        }

        return slice[..count];
    }

    /// <summary>Numbers the distinct hashes as they come, by open addressing. A place holds its cell's number plus one.</summary>
    private static (int[] CellOfRow, int[] FirstRows) Number(ulong[] hashes)
    {
        var places = HugePages.Allocate<int>((int)Math.Min(2L * hashes.Length, Array.MaxLength));
        var (cellOfRow, firstRows, cells) = (HugePages.Allocate<int>(hashes.Length), HugePages.Allocate<int>(hashes.Length), 0);
        Array.Clear(places);
        for (var row = 0; row < hashes.Length; row++)
        {
            var place = (int)((hashes[row] >> 32) * (ulong)places.Length >> 32);
            while (places[place] > 0 && hashes[firstRows[places[place] - 1]] != hashes[row])
                place = place + 1 == places.Length ? 0 : place + 1;
            if (places[place] == 0)
                (firstRows[cells], places[place]) = (row, ++cells);
            cellOfRow[row] = places[place] - 1;
        }

        return (cellOfRow, firstRows[..cells]);
    }

    /// <summary>Whether every row equals the first of its cell, as it does unless two hashes collide.</summary>
    private static bool AreAlike(RowSource source, int[] cellOfRow, int[] firstRows, int threads)
    {
        var (firsts, p, alike) = (source.Take(firstRows).Take(cellOfRow), source.Columns, true);
        var pairs = new RowSource(source.Rows, 2 * p, (rows, into) =>
        {
            Span<int> same = stackalloc int[rows.Length];
            rows.CopyTo(same);
            source.Read(rows, into);
            firsts.Read(same, into[p..]);
        });
        pairs.ForEachChunk(threads, chunk =>
        {
            for (var j = 0; j < p; j++)
            {
                var (own, first) = (chunk.Columns[j], chunk.Columns[p + j]);
                for (var i = 0; i < chunk.Count; i++)
                {
                    if (own[i] != first[i])
                        alike = false;
                }
            }
        });
        return alike;
    }
}
