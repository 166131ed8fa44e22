using System.Runtime.InteropServices;

namespace Ogive.Data;

/// <summary>Columns on huge pages where Linux has them. Faulting in small pages can take longer than parsing does.</summary>
internal static class LargeArrays
{
    private const int HugePage = 2 << 20;
    private const int AdviseHuge = 14;

    /// <summary>The contents are undefined.</summary>
    public static T[] Allocate<T>(int length)
    {
        var array = GC.AllocateUninitializedArray<T>(length);
        if (array is double[] numbers && numbers.Length > HugePage / sizeof(double) && OperatingSystem.IsLinux())
        {
            // An array this large does not move, and the advice would be harmless if it did.
            var (start, end) = (Marshal.UnsafeAddrOfPinnedArrayElement(numbers, 0),
                Marshal.UnsafeAddrOfPinnedArrayElement(numbers, length - 1));
            start &= -HugePage;
            _ = Advise(start, (nuint)(end - start), AdviseHuge);
        }

        return array;
    }

    public static double[] Zeros(int length)
    {
        var zeros = Allocate<double>(length);
        Array.Clear(zeros);
        return zeros;
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint address, nuint length, int advice);
}
