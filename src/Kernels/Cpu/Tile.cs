using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Arithmetic on the columns of one tile. A result may overwrite any of its inputs.</summary>
internal static unsafe class Tile<TV>
    where TV : unmanaged, IVector<TV>
{
    /// <summary>result = Σ coefficient[j] * column j.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Combine(double* x, int columns, double* coefficients, double* result)
    {
        // Eight independent sums hide the latency of a multiply-add.
        var n = TV.Count;
        for (var i = 0; i < Height; i += 8 * n)
        {
            TV s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
            var column = x + i;
            for (var j = 0; j < columns; j++, column += Height)
            {
                var c = TV.Of(coefficients[j]);
                s0 = TV.MultiplyAdd(c, TV.Load(column), s0);
                s1 = TV.MultiplyAdd(c, TV.Load(column + n), s1);
                s2 = TV.MultiplyAdd(c, TV.Load(column + (2 * n)), s2);
                s3 = TV.MultiplyAdd(c, TV.Load(column + (3 * n)), s3);
                s4 = TV.MultiplyAdd(c, TV.Load(column + (4 * n)), s4);
                s5 = TV.MultiplyAdd(c, TV.Load(column + (5 * n)), s5);
                s6 = TV.MultiplyAdd(c, TV.Load(column + (6 * n)), s6);
                s7 = TV.MultiplyAdd(c, TV.Load(column + (7 * n)), s7);
            }

            var to = result + i;
            TV.Store(to, s0);
            TV.Store(to + n, s1);
            TV.Store(to + (2 * n), s2);
            TV.Store(to + (3 * n), s3);
            TV.Store(to + (4 * n), s4);
            TV.Store(to + (5 * n), s5);
            TV.Store(to + (6 * n), s6);
            TV.Store(to + (7 * n), s7);
        }
    }

    /// <summary>Multiplies each column by one column of factors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Scale(double* x, int columns, double* factors, double* result)
    {
        var n = TV.Count;
        for (var i = 0; i < Height; i += 4 * n)
        {
            TV f0 = TV.Load(factors + i), f1 = TV.Load(factors + i + n);
            TV f2 = TV.Load(factors + i + (2 * n)), f3 = TV.Load(factors + i + (3 * n));
            double* from = x + i, to = result + i;
            for (var j = 0; j < columns; j++, from += Height, to += Height)
            {
                TV.Store(to, f0 * TV.Load(from));
                TV.Store(to + n, f1 * TV.Load(from + n));
                TV.Store(to + (2 * n), f2 * TV.Load(from + (2 * n)));
                TV.Store(to + (3 * n), f3 * TV.Load(from + (3 * n)));
            }
        }
    }

    /// <summary>1/‖x‖ for each row, or a huge finite number for a zero row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void InverseNorms(double* x, int columns, double* result)
    {
        for (var i = 0; i < Height; i += TV.Count)
        {
            var squares = TV.Of(1e-200);
            for (double* column = x + i, past = column + (columns * Height); column < past; column += Height)
                squares = TV.MultiplyAdd(TV.Load(column), TV.Load(column), squares);
            TV.Store(result + i, TV.Of(1) / TV.Sqrt(squares));
        }
    }

    /// <summary>Working from the last column back leaves each one's inputs untouched until it is done.</summary>
    public static void Transform(double* x, int columns, double* lowerTriangle)
    {
        for (var j = columns - 1; j >= 0; j--)
            Combine(x, j + 1, lowerTriangle + (j * columns), x + (j * Height));
    }

    /// <summary>(y - x·b) + jitter. Every pass that needs a row's side of a fit gets it here, so they all agree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void JitteredResiduals(double* x, int columns, double* fit, double* y, double* jitter, double* result)
    {
        Combine(x, columns, fit, result);
        for (var i = 0; i < Height; i += TV.Count)
            TV.Store(result + i, TV.Load(y + i) - TV.Load(result + i) + TV.Load(jitter + i));
    }

    /// <summary>The two ranges do not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(double* source, int length, double* destination)
    {
        nint i = 0;
        for (; i + TV.Count <= length; i += TV.Count)
            TV.Store(destination + i, TV.Load(source + i));
        for (; i < length; i++)
            destination[i] = source[i];
    }

    /// <summary>Copies one column's part of a range, or the whole column where the range ends with the matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Write(double* column, int tile, RowRange rows, int matrixRows, double* destination)
    {
        var (start, end) = Overlap(tile, rows);
        Copy(column + start, end - start, destination + start);
        if (rows.End == matrixRows)
            new Span<double>(destination + end, Height - end).Clear();
    }
}
