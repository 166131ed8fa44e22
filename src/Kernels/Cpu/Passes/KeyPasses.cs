using System.Numerics;
using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

internal readonly unsafe struct KeyPass<TV>(FitTiles<TV> fit, double* keys, int count) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height + Combinations<TV>.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            fit.FetchAfter(tile, &ahead);
            Tile<TV>.InverseNorms(fit.X[tile], fit.X.Columns, scratch, &ahead);
            fit.Keys(tile, fit.Fitted(tile, 0, scratch + Height, &ahead), scratch, scratch);
            Tile<TV>.Copy(scratch, Math.Min(Height, count - (tile * Height)), keys + (tile * Height));
        }
    }
}

/// <summary>Logs the rows near each fit. Sums are their counts.</summary>
internal readonly unsafe struct NearRowPass<TV>(FitTiles<TV> fits, double* radii, NearRowLog log) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => (2 * Height) + Combinations<TV>.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        new Span<double>(sums, fits.Count).Clear();
        var found = log.Open(first);
        var keys = scratch + Height;
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            fits.FetchAfter(tile, &ahead);
            Tile<TV>.InverseNorms(fits.X[tile], fits.X.Columns, scratch, &ahead);
            for (var fit = 0; fit < fits.Count; fit++)
            {
                var residuals = fits.Fitted(tile, fit, keys + Height, &ahead);
                fits.Keys(tile, residuals, scratch, keys);
                for (var half = 0; half < Height; half += Tile<TV>.MaskRows)
                {
                    var row = (tile * Height) + half;
                    var bits = Tile<TV>.Below(keys + half, radii[fit]) & Tile<TV>.Leading(fits.Rows - row);
                    for (sums[fit] += BitOperations.PopCount(bits); bits != 0; bits &= bits - 1)
                    {
                        var i = BitOperations.TrailingZeroCount(bits);
                        found.Add(new(fit, row + i, residuals[half + i], keys[half + i]));
                    }
                }
            }
        }
    }
}

/// <summary>Each segment's rows go to their own list, filed under the segment's first tile.</summary>
internal readonly unsafe struct LongRowPass<TV>(Tiles x, int rows, double length, List<int>?[] bySegment) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        Prefetcher ahead = default;
        for (var row = first * Height; row < end * Height; row += Tile<TV>.MaskRows)
        {
            if (row % Height == 0)
            {
                ahead.Start(x, (row / Height) + 1);
                Tile<TV>.InverseNorms(x[row / Height], x.Columns, scratch, &ahead);
            }

            var bits = Tile<TV>.Below(scratch + (row % Height), 1 / length) & Tile<TV>.Leading(rows - row);
            for (; bits != 0; bits &= bits - 1)
                (bySegment[first] ??= []).Add(row + BitOperations.TrailingZeroCount(bits));
        }
    }
}
