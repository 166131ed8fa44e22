using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// Turns tiles into rows of whole vectors. That order suits sums whose weights come one at a time: from a table, or for a few
/// chosen rows.
/// </summary>
internal static unsafe class RowMajor<TV>
    where TV : unmanaged, IVector<TV>
{
    /// <summary>The doubles in a row with this many columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Padded(int columns) => (columns + TV.Count - 1) & -TV.Count;

    /// <summary>Writes a vector's worth of columns to rows a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Write(double* columns, double* rows, nint stride)
    {
        for (var end = columns + Height; columns < end; columns += TV.Count, rows += TV.Count * stride)
            TV.Transpose(columns, Height, rows, stride);
    }
}
