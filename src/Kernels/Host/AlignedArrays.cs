using System.Runtime.CompilerServices;
using Ogive.Memory;

namespace Ogive.Kernels;

/// <summary>
/// Arrays of a few megabytes that lie wholly on huge pages. The ragged ends of a plain one would take longer to fault in than
/// all the rest.
/// </summary>
internal static unsafe class AlignedArrays
{
    private const long FewestBytes = HugePages.Size / 4;
    private const long MostBytes = 8 * HugePages.Size;

    /// <summary>Its contents are undefined. The padding is never touched, beyond the rest of the last page.</summary>
    public static ArraySegment<T> Allocate<T>(int length)
        where T : unmanaged
    {
        var bytes = (long)length * sizeof(T);
        if (bytes is < FewestBytes or > MostBytes)
            return HugePages.Allocate<T>(length);
        var padded = (bytes + sizeof(T) + (2 * HugePages.Size) - 1) & -HugePages.Size;
        var array = LargeMemory.Allocate<T>((int)(padded / sizeof(T)) + 1, makesRoom: false);
        var gap = -(long)Unsafe.AsPointer(ref array[0]) & (HugePages.Size - 1);
        return new ArraySegment<T>(array, (int)((gap + sizeof(T) - 1) / sizeof(T)), length);
    }
}
