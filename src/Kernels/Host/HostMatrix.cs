using System.Runtime.CompilerServices;
using Ogive.Memory;

namespace Ogive.Kernels;

/// <summary>A matrix in managed host memory, stored as column-major tiles of <see cref="TileRows"/> rows.</summary>
internal sealed unsafe class HostMatrix
{
    public const int TileRows = 128;

    private const int CacheLineDoubles = 8;
    private const int HugePageDoubles = HugePages.Size / sizeof(double);
    private readonly double[] storage;
    private readonly int origin;

    public HostMatrix(int rows, int columns)
    {
        (Capacity, Columns) = (WholeTiles(rows), columns);

        // Pinned, so that the alignment found here lasts.
        var length = checked(Capacity * columns);
        var alignment = length >= HugePageDoubles / 2 ? HugePageDoubles : CacheLineDoubles;
        var aligned = checked(length + alignment - 1) & -alignment;
        LargeMemory.MakeRoom((long)aligned * sizeof(double));
        storage = GC.AllocateUninitializedArray<double>(checked(aligned + alignment), pinned: true);
        origin = (int)((0 - (nuint)Unsafe.AsPointer(ref storage[0])) / sizeof(double) % (nuint)alignment);
        HugePages.Request(Unsafe.AsPointer(ref Origin), (long)aligned * sizeof(double));
        storage.AsSpan(origin, length).Clear();
    }

    public int Capacity { get; }

    public int Columns { get; }

    /// <summary>The first element, to be held in a <c>fixed</c> statement so that the storage stays alive.</summary>
    internal ref double Origin => ref storage[origin];

    public static int WholeTiles(int rows) => (rows + TileRows - 1) & -TileRows;

    /// <summary>Storage from a row's first element on. Its element j is at j * <see cref="TileRows"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => storage.AsSpan(origin + ((row & -TileRows) * Columns) + (row & (TileRows - 1)));
}
