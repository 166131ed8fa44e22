using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// For one tile and member: X times the member's coefficients or, with cells, the coefficient of each row's cell.
/// </summary>
internal readonly unsafe struct LinearTiles<TV>(DeviceMatrix regressors, DeviceGroups? cells, double[] coefficients)
    where TV : unmanaged, IVector<TV>
{
    private readonly Tiles x = new(regressors);
    private readonly CpuGroups? groups = (CpuGroups?)cells;

    public LinearTiles(in Probabilities model)
        : this(model.X, model.Cells, model.Coefficients)
    {
    }

    public Tiles Regressors => x;

    public void Fetch(int tile) => Prefetcher.Columns(x[tile], groups is null ? x.Columns : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fetch(int tile, Prefetcher* ahead) => ahead->Add(groups is null ? x : default, tile);

    /// <summary>Begins a tile's work by having the next tile fetched.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchAfter(int tile, Prefetcher* ahead) => ahead->Start(groups is null ? x : default, tile + 1);

    /// <summary>
    /// A member's column, for members taken in order. They are worked out several at a time, in a buffer of
    /// <see cref="Combinations{TV}.Length"/> doubles.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Next(int tile, int member, int members, double* buffer, Prefetcher* ahead)
    {
        var place = member % Combinations<TV>.Most;
        if (place == 0)
            Fill(tile, member, Math.Min(Combinations<TV>.Most, members - member), buffer, ahead);
        return buffer + (place * Height);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int tile, int member, double* result)
    {
        if (groups is null)
        {
            fixed (double* own = coefficients.AsSpan(member * x.Columns, x.Columns))
                Tile<TV>.Combine(x[tile], x.Columns, own, result);
            return;
        }

        var table = coefficients.AsSpan(member * groups.Count, groups.Count);
        var codes = groups.Codes.AsSpan(tile * Height);
        for (var i = 0; i < Height; i++)
            result[i] = i < codes.Length ? table[codes[i]] : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(int tile, int first, int count, double* results, Prefetcher* ahead)
    {
        if (groups is null)
        {
            fixed (double* own = coefficients.AsSpan(first * x.Columns, count * x.Columns))
                Combinations<TV>.Fill(x[tile], x.Columns, own, x.Columns, count, results, ahead);
            return;
        }

        for (var k = 0; k < count; k++)
        {
            ahead->Advance(TV.Count);
            Fill(tile, first + k, results + (k * Height));
        }
    }
}
