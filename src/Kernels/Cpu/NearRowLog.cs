using System.Runtime.CompilerServices;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// The near rows that each segment of a pass finds, until they are all known and can be set out by fit. They wait in blocks
/// cut from a few large buffers, because lists that grow would touch several times as much fresh memory.
/// </summary>
internal sealed unsafe class NearRowLog(int tiles) : IDisposable
{
    private const int BlockEntries = 128;
    private const int EntryDoubles = 3;
    private const int BlockDoubles = BlockEntries * EntryDoubles;
    private const int FirstBufferDoubles = 32 * BlockDoubles;

    private readonly Segment?[] segments = new Segment?[tiles];
    private readonly List<CpuBuffer> buffers = [];
    private long used;

    public Segment Open(int firstTile) => segments[firstTile] = new Segment(this);

    /// <summary>Each fit's rows in order, given how many it has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NearRows[] ByFit(ReadOnlySpan<double> counts)
    {
        var (byFit, places) = (new NearRows[counts.Length], new int[counts.Length]);
        var stores = new NearRow[counts.Length][];
        for (int fit = 0, end; fit < counts.Length; fit = end)
        {
            // Fits share an array, which is then large enough for huge pages, as far as an array can reach.
            long total = 0;
            for (end = fit; end < counts.Length && total + counts[end] <= Array.MaxLength; total += (long)counts[end++])
                places[end] = (int)total;
            var store = HugePages.Allocate<NearRow>((int)total);
            for (var own = fit; own < end; own++)
                byFit[own] = new NearRows(stores[own] = store, places[own], (int)counts[own]);
        }

        foreach (var segment in segments)
            segment?.CopyTo(stores, places);
        return byFit;
    }

    public void Dispose() => buffers.ForEach(static buffer => buffer.Dispose());

    private Entry* TakeBlock()
    {
        lock (buffers)
        {
            if (buffers.Count == 0 || used + BlockDoubles > buffers[^1].Length)
            {
                buffers.Add(new CpuBuffer(buffers.Count == 0 ? FirstBufferDoubles : HugePages.Size / sizeof(double)));
                used = 0;
            }

            used += BlockDoubles;
            return (Entry*)(buffers[^1].Start + used - BlockDoubles);
        }
    }

    public readonly record struct Entry(int Fit, int Row, double Residual, double Key);

    public sealed class Segment(NearRowLog log)
    {
        private readonly List<nint> blocks = [];
        private Entry* next;
        private Entry* end;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Entry entry)
        {
            if (next == end)
                Extend();
            *next++ = entry;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void CopyTo(NearRow[][] stores, int[] places)
        {
            for (var block = 0; block < blocks.Count; block++)
            {
                var entry = (Entry*)blocks[block];
                for (var past = block + 1 < blocks.Count ? entry + BlockEntries : next; entry < past; entry++)
                    stores[entry->Fit][places[entry->Fit]++] = new NearRow(entry->Row, entry->Residual, entry->Key);
            }
        }

        private void Extend()
        {
            next = log.TakeBlock();
            end = next + BlockEntries;
            blocks.Add((nint)next);
        }
    }
}
