using Ogive.Memory;

namespace Ogive.Kernels;

/// <summary>Host memory on huge pages, in the room that dead arrays left.</summary>
internal static unsafe class HugePages
{
    public const int Size = LargeMemory.HugePage;

    /// <inheritdoc cref="LargeMemory.RequestHugePages"/>
    public static void Request(void* start, long bytes) => LargeMemory.RequestHugePages((nint)start, bytes);

    /// <summary>An array whose contents are undefined.</summary>
    public static T[] Allocate<T>(int length)
        where T : unmanaged => LargeMemory.Allocate<T>(length);
}
