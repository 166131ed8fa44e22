using Ogive.Memory;

namespace Ogive.Data;

/// <summary>Columns on huge pages, in the room that dead ones left.</summary>
internal static class LargeArrays
{
    /// <summary>The contents are undefined.</summary>
    public static T[] Allocate<T>(int length) => LargeMemory.Allocate<T>(length);

    public static double[] Zeros(int length)
    {
        var zeros = Allocate<double>(length);
        Array.Clear(zeros);
        return zeros;
    }
}
