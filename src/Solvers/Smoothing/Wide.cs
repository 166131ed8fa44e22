using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ogive.Solvers;

/// <summary>Sums over the host's tables, whose size depends on the grids and not on the rows.</summary>
internal static class Wide
{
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
