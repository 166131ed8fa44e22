using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// Hands out the next tile a piece at a time, for the loops that work on this one to fetch as they go. The processor's
/// own prefetcher stops while a tile is being computed on, so memory and arithmetic would otherwise take turns.
/// </summary>
internal unsafe struct Prefetcher
{
    private double* next;
    private double* end;

    /// <summary>Never faults, whatever the address.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Line(double* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch1(address);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Column(double* column)
    {
        for (var i = 0; i < Tiles.Height; i += 32)
        {
            Line(column + i);
            Line(column + i + 8);
            Line(column + i + 16);
            Line(column + i + 24);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Aim(double* tile, int columns)
    {
        next = tile;
        end = tile + (columns * Tiles.Height);
    }

    /// <summary>The next columns to fetch or, when none is left, an address that is in the cache already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Take(int columns, double* cached)
    {
        if (next >= end)
            return cached;
        next += columns * Tiles.Height;
        return next - (columns * Tiles.Height);
    }

    /// <summary>Asks for whole columns of a tile at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Columns(double* start, int columns)
    {
        for (var past = start + (columns * Tiles.Height); start < past; start += Tiles.Height)
            Column(start);
    }
}
