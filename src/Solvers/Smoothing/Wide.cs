using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ogive.Solvers;

/// <summary>Sums over the host's tables, whose size depends on the grids and not on the rows.</summary>
internal static class Wide
{
    /// <summary>The whole vectors of some values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<double>> Vectors(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var left = MemoryMarshal.Cast<double, Vector<double>>(a);
        var right = MemoryMarshal.Cast<double, Vector<double>>(b[..a.Length]);
        Vector<double> s0 = default, s1 = default, s2 = default, s3 = default;
        for (; left.Length >= 4 && right.Length >= 4; left = left[4..], right = right[4..])
        {
            s0 = Vector.MultiplyAddEstimate(left[0], right[0], s0);
            s1 = Vector.MultiplyAddEstimate(left[1], right[1], s1);
            s2 = Vector.MultiplyAddEstimate(left[2], right[2], s2);
            s3 = Vector.MultiplyAddEstimate(left[3], right[3], s3);
        }

        var done = a.Length & -(4 * Vector<double>.Count);
        return Vector.Sum(s0 + s1 + (s2 + s3)) + Dense.Dot(a[done..], b[done..]);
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
