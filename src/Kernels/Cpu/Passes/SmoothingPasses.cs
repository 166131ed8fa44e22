using System.Runtime.CompilerServices;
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
                for (int i = 0, width = other.Grid.Count; i < Height; i++)
                    cells[i] = ((int)cells[i] * width) + (int)secondCells[i];
                Tile<TV>.Copy(w, Height, factors);
                for (var m = 1; m < count; m++)
                    Tile<TV>.Scale(factors + ((m - 1) * Stride), 1, s, factors + (m * Stride));
            }

            for (var j = 0; j < values.Columns; j++)
                Tile<TV>.Scale(values[tile] + (j * Height), 1, w, factors + (j * Stride));
            if (terms % TV.Count == 0)
                Scatter<TV>(Overlap(tile, rows), cells, t, factors, count, terms, table);
            else
                Scatter<Doubles128>(Overlap(tile, rows), cells, t, factors, count, terms, table);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Scatter<TW>(RowRange part, long* cells, double* t, double* factors, int count, int terms, double* table)
        where TW : unmanaged, IVector<TW>
    {
        // Lane k multiplies together the powers t, t² and t⁴ for which k has a bit.
        var bits = stackalloc double[] { 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1 };
        TW one = TW.Of(1), hasOne = TW.Load(bits), hasTwo = TW.Load(bits + 8), hasFour = TW.Load(bits + 16);
        nint size = count * terms, step = terms, pastFactors = count * Stride;
        for (nint i = part.Start, end = part.End; i < end; i++)
        {
            var lift = TW.Of(t[i]);
            var powers = TW.MultiplyAdd(hasOne, lift, one - hasOne);
            lift *= lift;
            if (TW.Count > 2)
            {
                powers *= TW.MultiplyAdd(hasTwo, lift, one - hasTwo);
                lift *= lift;
            }

            if (TW.Count > 4)
            {
                powers *= TW.MultiplyAdd(hasFour, lift, one - hasFour);
                lift *= lift;
            }

            var cell = table + ((int)cells[i] * size);
            for (var past = cell + step; cell < past; cell += TW.Count, powers *= lift)
            {
                for (double* sum = cell, factor = factors + i, last = factor + pastFactors; factor < last; factor += Stride, sum += step)
                    TW.Store(sum, TW.MultiplyAdd(TW.Of(*factor), powers, TW.Load(sum)));
            }
        }
    }
}

/// <summary>Piecewise polynomials at each row or, given values, the values less the polynomials' ratios to the first.</summary>
internal readonly unsafe struct PiecePass<TV>(CellTiles<TV> points, double* table, Tiles values, RowRange rows, DeviceMatrix destination)
    : IPass
    where TV : unmanaged, IVector<TV>
{
    private const int RowsAtOnce = 4;

    public long Scratch => (3L + Padded(Polynomials)) * Height;

    private int Polynomials => destination.Columns + (values.Columns > 0 ? 1 : 0);

    public static int Padded(int columns) => (columns + TV.Count - 1) & -TV.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var (to, padded) = (new Tiles(destination), Padded(Polynomials));
        double* t = scratch, column = t + Height, byRow = column + (2 * Height);
        var cells = (long*)(column + Height);
        for (var tile = first; tile < end; tile++)
        {
            points.Locate(tile, cells, t);
            Evaluate(table, points.Grid.Terms, padded, cells, t, byRow);
            if (values.Columns > 0)
            {
                Extract(byRow, padded, t);
                for (var i = 0; i < Height; i += TV.Count)
                    TV.Store(t + i, TV.IfLess(TV.Of(GriddedColumn.LeastDenominator), TV.Load(t + i), TV.Of(-1) / TV.Load(t + i), default));
            }

            for (var j = 0; j < to.Columns; j++)
            {
                Extract(byRow + j + Polynomials - to.Columns, padded, column);
                var own = values[tile] + (j * Height);
                for (var i = 0; values.Columns > 0 && i < Height; i += TV.Count)
                    TV.Store(column + i, TV.MultiplyAdd(TV.Load(column + i), TV.Load(t + i), TV.Load(own + i)));
                Tile<TV>.Write(column, tile, rows, destination.Rows, to[tile] + (j * Height));
            }
        }
    }

    /// <summary>Horner's rule along the columns, for several rows at once to hide the latency of a multiply-add.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Evaluate(double* table, int terms, nint padded, long* cells, double* t, double* byRow)
    {
        var size = terms * padded;
        for (var i = 0; i < Height; i += RowsAtOnce, byRow += RowsAtOnce * padded)
        {
            TV t0 = TV.Of(t[i]), t1 = TV.Of(t[i + 1]), t2 = TV.Of(t[i + 2]), t3 = TV.Of(t[i + 3]);
            double* c0 = table + ((int)cells[i] * size), c1 = table + ((int)cells[i + 1] * size);
            double* c2 = table + ((int)cells[i + 2] * size), c3 = table + ((int)cells[i + 3] * size);
            for (nint j = 0; j < padded; j += TV.Count)
            {
                TV s0 = default, s1 = default, s2 = default, s3 = default;
                for (var at = size - padded + j; at >= 0; at -= padded)
                {
                    s0 = TV.MultiplyAdd(s0, t0, TV.Load(c0 + at));
                    s1 = TV.MultiplyAdd(s1, t1, TV.Load(c1 + at));
                    s2 = TV.MultiplyAdd(s2, t2, TV.Load(c2 + at));
                    s3 = TV.MultiplyAdd(s3, t3, TV.Load(c3 + at));
                }

                TV.Store(byRow + j, s0);
                TV.Store(byRow + j + padded, s1);
                TV.Store(byRow + j + (2 * padded), s2);
                TV.Store(byRow + j + (3 * padded), s3);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Extract(double* from, nint stride, double* column)
    {
        for (var past = column + Height; column < past; column += 4, from += 4 * stride)
            (column[0], column[1], column[2], column[3]) = (from[0], from[stride], from[2 * stride], from[3 * stride]);
    }
}
