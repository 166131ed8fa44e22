using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ogive.Solvers;

/// <summary>Products of the host's tables, whose size depends on the grids and not on the rows.</summary>
internal static class Wide
{
    /// <summary>A length that <see cref="AddProduct"/> handles wholly in vectors.</summary>
    public static int Padded(int length) => (length + 3) & -4;

    /// <summary>target += Σ factors[k] * row k of a matrix whose rows are as long as the target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(Span<double> target, ReadOnlySpan<double> factors, ReadOnlySpan<double> matrix)
    {
        var (n, width, at) = (Vector<double>.Count, target.Length, 0);
        matrix = matrix[..(factors.Length * width)];
        for (; at + (4 * n) <= width; at += 4 * n)
        {
            var sums = MemoryMarshal.Cast<double, Vector<double>>(target.Slice(at, 4 * n));
            var (s0, s1, s2, s3) = (sums[0], sums[1], sums[2], sums[3]);
            for (var k = 0; k < factors.Length; k++)
            {
                var row = MemoryMarshal.Cast<double, Vector<double>>(matrix.Slice((k * width) + at, 4 * n));
                var factor = new Vector<double>(factors[k]);
                (s0, s1) = (Vector.MultiplyAddEstimate(factor, row[0], s0), Vector.MultiplyAddEstimate(factor, row[1], s1));
                (s2, s3) = (Vector.MultiplyAddEstimate(factor, row[2], s2), Vector.MultiplyAddEstimate(factor, row[3], s3));
            }

            (sums[0], sums[1], sums[2], sums[3]) = (s0, s1, s2, s3);
        }

        for (; at + n <= width; at += n)
        {
            // Two sums, since one would wait on each multiply-add in turn.
            var (even, odd, k) = (new Vector<double>(target[at..]), Vector<double>.Zero, 0);
            for (; k + 1 < factors.Length; k += 2)
            {
                even = Vector.MultiplyAddEstimate(new(factors[k]), new(matrix.Slice((k * width) + at, n)), even);
                odd = Vector.MultiplyAddEstimate(new(factors[k + 1]), new(matrix.Slice(((k + 1) * width) + at, n)), odd);
            }

            if (k < factors.Length)
                even = Vector.MultiplyAddEstimate(new(factors[k]), new(matrix.Slice((k * width) + at, n)), even);
            (even + odd).CopyTo(target[at..]);
        }

        for (var k = 0; at < width && k < factors.Length; k++)
            Dense.AddScaled(target[at..], factors[k], matrix[((k * width) + at)..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var left = MemoryMarshal.Cast<double, Vector<double>>(a);
        var right = MemoryMarshal.Cast<double, Vector<double>>(b[..a.Length]);
        var (even, odd, i) = (Vector<double>.Zero, Vector<double>.Zero, 0);
        for (; i + 1 < left.Length; i += 2)
            (even, odd) = (even + (left[i] * right[i]), odd + (left[i + 1] * right[i + 1]));
        i *= Vector<double>.Count;
        return Vector.Sum(even + odd) + Dense.Dot(a[i..], b[i..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        var sums = Vector<double>.Zero;
        foreach (var vector in MemoryMarshal.Cast<double, Vector<double>>(values))
            sums += vector;
        var sum = Vector.Sum(sums);
        foreach (var value in values[(values.Length & -Vector<double>.Count)..])
            sum += value;
        return sum;
    }
}
