using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

internal readonly unsafe struct UploadPass<TV>(HostColumn[] columns, int[]? order, DeviceMatrix destination) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        // A few tiles of one column at a time, since the prefetcher follows only so many streams.
        const int TilesAtOnce = 16;
        var to = new Tiles(destination);
        for (var run = first; run < end; run += TilesAtOnce)
        {
            for (var j = 0; j < columns.Length; j++)
            {
                var ((values, offset, scale), isOnes) = (columns[j], columns[j].IsOnes);
                fixed (double* source = values)
                {
                    for (var tile = run; tile < Math.Min(end, run + TilesAtOnce); tile++)
                    {
                        var (row, count) = (tile * Height, Math.Min(Height, destination.Rows - (tile * Height)));
                        var from = order is null && count == Height && !isOnes ? source + row : scratch;
                        for (var i = 0; from == scratch && i < Height; i++)
                            scratch[i] = i >= count ? offset : isOnes ? 1 : values[order is null ? row + i : order[row + i]];
                        var column = to[tile] + (j * Height);
                        for (var i = 0; i < Height; i += TV.Count)
                            TV.Store(column + i, (TV.Load(from + i) - TV.Of(offset)) * TV.Of(scale));
                    }
                }
            }
        }
    }
}

internal readonly unsafe struct TransformPass<TV>(Tiles x, double* lowerTriangle) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => 0;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            ahead.Start(x, tile + 1);
            Tile<TV>.Transform(x[tile], x.Columns, lowerTriangle, &ahead);
        }
    }
}

/// <summary>Runs over the destination's tiles, and zeroes the rest of the last one.</summary>
internal readonly unsafe struct GatherPass(Tiles source, int* rows, int count, Tiles to) : IPass
{
    // Each number of a row is in a cache line of its own. About this many are asked for ahead.
    private const int LinesAhead = 96;

    public long Scratch => 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var (length, lead) = ((nint)source.Columns * Height, 1 + (LinesAhead / Math.Max(1, source.Columns)));
        for (var i = first * Height; i < Math.Min(count, end * Height); i++)
        {
            double* from = source.Row(rows[i]), later = source.Row(rows[Math.Min(i + lead, count - 1)]), row = to.Row(i);
            for (nint j = 0; j < length; j += Height)
            {
                Prefetcher.Line(later + j);
                row[j] = from[j];
            }
        }

        for (nint j = 0; count < end * Height && j < length; j += Height)
            new Span<double>(to.Row(count) + j, (end * Height) - count).Clear();
    }
}
