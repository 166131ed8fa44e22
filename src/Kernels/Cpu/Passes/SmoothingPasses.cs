using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

internal readonly unsafe struct StoreWeightsPass<TV>(WeightTiles<TV> weights, Tiles to) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => weights.Length;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            Tile<TV>.Copy(scratch, weights.Count * Height, to[tile]);
        }
    }
}

/// <summary>
/// Adds each row's powers of t, times each of its factors, to its cell. The factors are the weighted values or, with a
/// second column, the weighted powers of that one's coordinate. Rows scatter, so the vectors run along the powers.
/// </summary>
internal readonly unsafe struct CellMomentPass<TV>(
    CellTiles<TV> points, CellTiles<TV>? second, Tiles values, WeightTiles<TV> weights, RowRange rows)
    where TV : unmanaged, IVector<TV>
{
    // A column of factors is a cache line longer than a tile, so that one row's factors do not share a cache set.
    private const int Stride = Height + 8;

    public long Scratch => ((weights.Length + 7) & -8) + (4 * Height) + (Factors * Stride);

    private int Factors => second?.Grid.Terms ?? values.Columns;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int first, int end, double* scratch, double* table)
    {
        double* t = scratch, s = t + Height, factors = s + (3 * Height), w = factors + (Factors * Stride);
        long* cells = (long*)(s + Height), secondCells = cells + Height;
        var (terms, count) = (points.Grid.Terms, Factors);
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, w);
            points.Locate(tile, cells, t);
            if (second is { } other)
            {
                other.Locate(tile, secondCells, s);
                Join(cells, secondCells, other.Grid.Count);
                Tile<TV>.Copy(w, Height, factors);
                for (var m = 1; m < count; m++)
                    Tile<TV>.Scale(factors + ((m - 1) * Stride), 1, s, factors + (m * Stride));
            }

            for (var j = 0; j < values.Columns; j++)
            {
                Prefetcher.Columns(values[tile + 1] + (j * Height), 1);
                Tile<TV>.Scale(values[tile] + (j * Height), 1, w, factors + (j * Stride));
            }

            if (terms % TV.Count == 0)
                Scatter<TV>(Overlap(tile, rows), cells, t, factors, count, terms, table);
            else
                Scatter<Doubles128>(Overlap(tile, rows), cells, t, factors, count, terms, table);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Join(long* cells, long* secondCells, long width)
    {
        for (var i = 0; i < Height; i += 2)
            (Vector128.Load((int*)(cells + i)) * (int)width + Vector128.Load((int*)(secondCells + i))).Store((int*)(cells + i));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Scatter<TW>(RowRange part, long* cells, double* t, double* factors, int count, int terms, double* table)
        where TW : unmanaged, IVector<TW>
    {
        // Lane k multiplies together the powers t, t² and t⁴ for which k has a bit.
        var bits = stackalloc double[] { 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1 };
        TW one = TW.Of(1), hasOne = TW.Load(bits), hasTwo = TW.Load(bits + 8), hasFour = TW.Load(bits + 16);
        TW lacksOne = one - hasOne, lacksTwo = one - hasTwo, lacksFour = one - hasFour;
        nint size = count * terms, step = terms, pastFours = (count & -4) * Stride;
        for (nint i = part.Start, end = part.End; i < end; i++)
        {
            var lift = TW.Of(t[i]);
            var powers = TW.MultiplyAdd(hasOne, lift, lacksOne);
            lift *= lift;
            if (TW.Count > 2)
            {
                powers *= TW.MultiplyAdd(hasTwo, lift, lacksTwo);
                lift *= lift;
            }

            if (TW.Count > 4)
            {
                powers *= TW.MultiplyAdd(hasFour, lift, lacksFour);
                lift *= lift;
            }

            var cell = table + ((int)cells[i] * size);
            for (var past = cell + step; cell < past; cell += TW.Count, powers *= lift)
            {
                double* sum = cell, factor = factors + i;
                for (var last = factor + pastFours; factor < last; factor += 4 * Stride, sum += 4 * step)
                {
                    AddTo(sum, factor, powers);
                    AddTo(sum + step, factor + Stride, powers);
                    AddTo(sum + (2 * step), factor + (2 * Stride), powers);
                    AddTo(sum + (3 * step), factor + (3 * Stride), powers);
                }

                if ((count & 3) > 0)
                    AddTo(sum, factor, powers);
                if ((count & 3) > 1)
                    AddTo(sum + step, factor + Stride, powers);
                if ((count & 3) > 2)
                    AddTo(sum + (2 * step), factor + (2 * Stride), powers);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo<TW>(double* sum, double* factor, TW powers)
        where TW : unmanaged, IVector<TW> => TW.Store(sum, TW.MultiplyAdd(TW.Of(*factor), powers, TW.Load(sum)));
}

internal readonly unsafe struct PiecePass<TV>(PieceTiles<TV> pieces, RowRange rows, DeviceMatrix destination) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => pieces.Length + Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var to = new Tiles(destination);
        var column = scratch + pieces.Length;
        for (var tile = first; tile < end; tile++)
        {
            Prefetcher.Columns(to[tile + 1], to.Columns);
            pieces.Fill(tile, scratch);
            for (var j = 0; j < to.Columns; j++)
            {
                pieces.Extract(scratch, j, column);
                Tile<TV>.Write(column, tile, rows, destination.Rows, to[tile] + (j * Height));
            }
        }
    }
}

/// <summary>
/// The Gram matrix of the values less the polynomials' ratios to the first. The residuals never leave the cache.
/// </summary>
internal readonly unsafe struct RatioResidualPass<TV>(PieceTiles<TV> pieces, Tiles values, WeightTiles<TV> weights) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => ProductSums<TV>.Length(values.Columns, values.Columns) + pieces.Length
        + (((2 * values.Columns) + 1) * Height) + weights.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var p = values.Columns;
        var products = new ProductSums<TV>(ref scratch, p, p);
        double* inverse = scratch + pieces.Length, residuals = inverse + Height, scaled = residuals + (p * Height),
            w = scaled + (p * Height);
        TV least = TV.Of(GriddedColumn.LeastDenominator), minusOne = TV.Of(-1);
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, w);
            pieces.Fill(tile, scratch);
            pieces.Extract(scratch, 0, inverse);

            // Rows without weight skip the ratio, which far from all others could overflow.
            for (var i = 0; i < Height; i += TV.Count)
            {
                var ratio = TV.IfLess(least, TV.Load(inverse + i), minusOne / TV.Load(inverse + i), default);
                TV.Store(inverse + i, TV.IfLess(default, TV.Abs(TV.Load(w + i)), ratio, default));
            }

            for (var j = 0; j < p; j++)
            {
                double* own = values[tile] + (j * Height), column = residuals + (j * Height);
                Prefetcher.Columns(values[tile + 1] + (j * Height), 1);
                pieces.Extract(scratch, j + 1, column);
                for (var i = 0; i < Height; i += TV.Count)
                    TV.Store(column + i, TV.MultiplyAdd(TV.Load(column + i), TV.Load(inverse + i), TV.Load(own + i)));
            }

            Tile<TV>.Scale(residuals, p, w, scaled);
            products.Add(scaled, 0, p, residuals, lowerOnly: true);
        }

        products.Finish(sums, mirror: true);
    }
}
