using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ogive.Memory;

/// <summary>
/// What keeps large allocations quick and their peak low. Data and Kernels may not reference each other, so each compiles
/// this file, which holds no state.
/// </summary>
internal static class LargeMemory
{
    public const int HugePage = 2 << 20;

    private const int AdviseHuge = 14;

    // About the most garbage that large allocations leave uncollected.
    private const long Slack = 32 << 20;

    // A collection takes a millisecond beside a few small objects, but would stall a host program that keeps many.
    private const long MostSmallObjectBytes = 256 << 20;

    /// <summary>An array whose contents are undefined. A large one is pinned, so that collections never copy it.</summary>
    public static T[] Allocate<T>(int length, bool makesRoom = true)
    {
        var bytes = (long)length * Unsafe.SizeOf<T>();
        if (bytes < HugePage || RuntimeHelpers.IsReferenceOrContainsReferences<T>())
            return GC.AllocateUninitializedArray<T>(length);
        if (makesRoom)
            MakeRoom(bytes);
        var array = GC.AllocateUninitializedArray<T>(length, pinned: true);
        var start = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
        RequestHugePages(start & -HugePage, bytes + (start & (HugePage - 1)));
        return array;
    }

    /// <summary>
    /// Returns dead arrays to the system before these bytes are taken. Left alone, the collector lets them pile up to the
    /// size of the data, and it knows nothing of a device's memory.
    /// </summary>
    public static void MakeRoom(long bytes)
    {
        if (bytes < HugePage)
            return;
        var last = GC.GetGCMemoryInfo(GCKind.FullBlocking);
        var growth = GC.GetTotalMemory(forceFullCollection: false) - (last.HeapSizeBytes - last.FragmentedBytes);
        if (bytes + growth >= Slack && GC.GetGCMemoryInfo().GenerationInfo[2].SizeAfterBytes < MostSmallObjectBytes)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    /// <summary>
    /// Asks Linux for the whole huge pages inside a range. Faulting a large buffer in by small ones can take longer than a
    /// whole fit. A refusal only costs time.
    /// </summary>
    public static void RequestHugePages(nint start, long bytes)
    {
        var (first, end) = ((start + HugePage - 1L) & -HugePage, (start + bytes) & -HugePage);
        if (end > first && OperatingSystem.IsLinux())
            _ = Advise((nint)first, (nuint)(end - first), AdviseHuge);
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint address, nuint length, int advice);
}
