using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// Several piecewise polynomials at the points of a tile. The table runs by cell, power and padded polynomial.
/// </summary>
internal readonly unsafe struct PieceTiles<TV>(CellTiles<TV> points, double* table, int polynomials)
    where TV : unmanaged, IVector<TV>
{
    private const int RowsAtOnce = 4;

    /// <summary>The doubles that a buffer needs.</summary>
    public int Length => (2 + Padded(polynomials)) * Height;

    public static int Padded(int columns) => (columns + TV.Count - 1) & -TV.Count;

    public void Fill(int tile, double* buffer)
    {
        var cells = (long*)(buffer + Height);
        points.Locate(tile, cells, buffer);
        Evaluate(table, points.Grid.Terms, Padded(polynomials), cells, buffer, buffer + (2 * Height));
    }

    /// <summary>Copies one polynomial's values from a filled buffer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extract(double* buffer, int polynomial, double* column)
    {
        nint stride = Padded(polynomials);
        var from = buffer + (2 * Height) + polynomial;
        for (var past = column + Height; column < past; column += 4, from += 4 * stride)
            (column[0], column[1], column[2], column[3]) = (from[0], from[stride], from[2 * stride], from[3 * stride]);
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
}
