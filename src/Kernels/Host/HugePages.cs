using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ogive.Kernels;

/// <summary>Asks Linux for huge pages. Faulting a large buffer in by small ones can take longer than a whole fit.</summary>
internal static unsafe partial class HugePages
{
    public const int Size = 2 << 20;

    private const int AdviseHuge = 14;

    /// <summary>Covers the whole huge pages inside the range. A refusal only costs time.</summary>
    public static void Request(void* start, long bytes)
    {
        var (first, end) = (((long)start + Size - 1) & -Size, ((long)start + bytes) & -Size);
        if (end > first && OperatingSystem.IsLinux())
            _ = Advise((nint)first, (nuint)(end - first), AdviseHuge);
    }

    /// <summary>An array whose contents are undefined.</summary>
    public static T[] Allocate<T>(int length)
        where T : unmanaged
    {
        var array = GC.AllocateUninitializedArray<T>(length);
        Request(Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array)), (long)length * sizeof(T));
        return array;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
