using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// Adds each of a tile's leading rows' powers of t, times each of its factors, to its cell. The factors are the weighted
/// values or the weighted powers of a second coordinate. Rows scatter, so the vectors run along the powers.
/// </summary>
internal static unsafe class MomentTiles<TV>
    where TV : unmanaged, IVector<TV>
{
    // A column of factors is a cache line longer than a tile, so that one row's factors do not share a cache set.
    private const int Stride = Height + 8;

    /// <summary>The doubles of working memory that so many factors need.</summary>
    public static int Work(int factors) => (factors + 1) * Stride;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Add(int rows, double* w, double* located, int terms, double* values, int count, double* work,
        double* table, Ahead ahead)
    {
        for (var j = 0; j < count; j++)
            Tile<TV>.Scale(values + (j * Height), 1, w, work + (j * Stride));
        Scatter(rows, (long*)located, located + Height, work, count, terms, table, ahead);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void AddJoint(int rows, double* w, double* first, int terms, double* second, CellGrid secondGrid, double* work,
        double* table, Ahead ahead)
    {
        var (count, width) = (secondGrid.Terms, TV.OfBits((ulong)secondGrid.Count));
        var cells = work + (count * Stride);
        for (nint i = 0; i < Height; i += TV.Count)
        {
            // The second cell sits in the low bits of a number whose unit is 1, once it has been given that exponent.
            var unit = TV.Of(1L << 52);
            var offset = (TV.MultiplyLowHalves(TV.Load(first + i), width) ^ unit) - unit;
            TV.Store(cells + i, ((TV.Load(second + i) & TV.OfBits(uint.MaxValue)) ^ unit) + offset);
            TV factor = TV.Load(w + i), s = TV.Load(second + Height + i);
            for (double* to = work + i, past = cells; to < past; to += Stride, factor *= s)
                TV.Store(to, factor);
        }

        Scatter(rows, (long*)cells, first + Height, work, count, terms, table, ahead);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(int rows, long* cells, double* t, double* factors, int count, int terms, double* table,
        Ahead ahead)
    {
        if (terms == 2)
            ScatterLines(rows, cells, t, factors, count, table, ahead);
        else if (terms % TV.Count == 0)
            Scatter<TV>(rows, cells, t, factors, count, terms, table, ahead);
        else
            Scatter<Doubles128>(rows, cells, t, factors, count, terms, table, ahead);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Scatter<TW>(nint rows, long* cells, double* t, double* factors, int count, int terms, double* table,
        Ahead ahead)
        where TW : unmanaged, IVector<TW>
    {
        // Lane k multiplies together the powers t, t² and t⁴ for which k has a bit.
        var bits = stackalloc double[] { 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1 };
        TW one = TW.Of(1), hasOne = TW.Load(bits), hasTwo = TW.Load(bits + 8), hasFour = TW.Load(bits + 16);
        TW lacksOne = one - hasOne, lacksTwo = one - hasTwo, lacksFour = one - hasFour;
        nint size = count * terms, step = terms, pastFours = (count & -4) * Stride;
        for (nint i = 0; i < rows; i++)
        {
            ahead.FetchForRow(i);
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

    /// <summary>Two terms need no powers, so each pair of factors gets a loop with nothing else in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void ScatterLines(nint rows, long* cells, double* t, double* factors, int count, double* table, Ahead ahead)
    {
        Prefetcher.Columns(ahead.Tile, ahead.Columns);
        var (one, size) = (Vector128.Create(1.0), (nint)2 * count);
        for (var j = 0; j < count; j += 2, factors += 2 * Stride, table += 4)
        {
            var isPair = j + 1 < count;
            for (nint i = 0; i < rows; i++)
            {
                var powers = one.WithElement(1, t[i]);
                var sum = table + ((int)cells[i] * size);
                Vector128.MultiplyAddEstimate(Vector128.Create(factors[i]), powers, Vector128.Load(sum)).Store(sum);
                if (!isPair)
                    continue;
                Vector128.MultiplyAddEstimate(Vector128.Create(factors[Stride + i]), powers, Vector128.Load(sum + 2))
                    .Store(sum + 2);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo<TW>(double* sum, double* factor, TW powers)
        where TW : unmanaged, IVector<TW> => TW.Store(sum, TW.MultiplyAdd(TW.Of(*factor), powers, TW.Load(sum)));
}

/// <summary>The next tile of a matrix, for a long step to fetch as it goes. It may have no columns.</summary>
internal readonly unsafe struct Ahead(double* tile, int columns)
{
    public double* Tile => tile;

    public int Columns => columns;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchForRow(nint row)
    {
        if ((row & 7) == 0)
            Prefetcher.Rows(tile + row, columns);
    }
}
