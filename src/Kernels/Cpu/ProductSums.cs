using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// Running sums of the products of left and right columns, over many tiles. While they fit the cache they stay whole
/// vectors, since adding across lanes for every tile would cost a third as much as the products.
/// </summary>
internal readonly unsafe struct ProductSums<TV>
    where TV : unmanaged, IVector<TV>
{
    private const int MostColumnsKeptAsVectors = 64;
    private const int CacheLineDoubles = 8;
    private readonly Prefetcher* prefetcher;
    private readonly double* sums;
    private readonly int leftCount;
    private readonly int rightCount;
    private readonly int width;

    /// <summary>Takes <see cref="Length"/> doubles from the scratch memory, and zeroes them.</summary>
    public ProductSums(ref double* scratch, int leftCount, int rightCount)
    {
        prefetcher = (Prefetcher*)scratch;
        sums = scratch + CacheLineDoubles;
        (this.leftCount, this.rightCount, width) = (leftCount, rightCount, Width(rightCount));
        scratch += Length(leftCount, rightCount);
        NativeMemory.Clear(prefetcher, (nuint)(scratch - (double*)prefetcher) * sizeof(double));
    }

    /// <summary>A whole number of cache lines, so that what follows stays aligned.</summary>
    public static long Length(int leftCount, int rightCount) =>
        (((long)leftCount * rightCount * Width(rightCount)) + (2 * CacheLineDoubles) - 1) & -CacheLineDoubles;

    /// <summary>Has the coming products fetch the tile after this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchAfter(Tiles x, int tile) => prefetcher->Aim(x[tile + 1], x.Columns);

    /// <summary>
    /// Adds a tile's products to <paramref name="count"/> rows of sums from <paramref name="firstRow"/> on. With
    /// <paramref name="lowerOnly"/>, sums above the diagonal of that block are left undefined.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Add(double* left, int firstRow, int count, double* right, bool lowerOnly = false)
    {
        // In a triangle the odd rows go first, where they are shortest.
        var single = count % 3;
        for (var a = 0; a < count; a += a < single ? 1 : 3)
        {
            var end = lowerOnly ? a + (a < single ? 1 : 3) : rightCount;
            var row = sums + ((long)(firstRow + a) * rightCount * width);
            for (var b = 0; b < end; b += 4)
            {
                if (a < single)
                    AddOneByFour(left + (a * Height), right + (b * Height), Math.Min(4, end - b), row + (b * width));
                else if (end - b > 1)
                    AddThreeByFour(left + (a * Height), right + (b * Height), Math.Min(4, end - b), row + (b * width));
                else
                    AddThreeByOne(left + (a * Height), right + (b * Height), row + (b * width));
            }
        }
    }

    /// <summary>
    /// Writes the sums row by row. With <paramref name="mirror"/> they are square blocks, completed from below.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Finish(double* result, bool mirror = false)
    {
        for (long i = 0; i < (long)leftCount * rightCount; i++)
            result[i] = width == 1 ? sums[i] : TV.Sum(TV.Load(sums + (i * width)));
        for (var row = 0; mirror && row < leftCount; row++)
        {
            var a = row % rightCount;
            var block = result + ((long)(row - a) * rightCount);
            for (var b = 0; b < a; b++)
                block[(b * rightCount) + a] = block[(a * rightCount) + b];
        }
    }

    private static int Width(int rightCount) => rightCount <= MostColumnsKeptAsVectors ? TV.Count : 1;

    // Twelve sums and four operands fill the sixteen registers of the narrower instruction sets.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddThreeByFour(double* a, double* b, int count, double* to)
    {
        double* b1 = b + Height, b2 = b + (Math.Min(2, count - 1) * Height), b3 = b + ((count - 1) * Height);
        TV s00 = default, s01 = default, s02 = default, s03 = default, s10 = default, s11 = default;
        TV s12 = default, s13 = default, s20 = default, s21 = default, s22 = default, s23 = default;
        var ahead = prefetcher->Take(1, b);
        for (nint i = 0; i < Height; i += TV.Count)
        {
            Prefetcher.Line(ahead + i);
            TV a0 = TV.Load(a + i), a1 = TV.Load(a + Height + i), a2 = TV.Load(a + (2 * Height) + i), v = TV.Load(b + i);
            s00 = TV.MultiplyAdd(a0, v, s00);
            s10 = TV.MultiplyAdd(a1, v, s10);
            s20 = TV.MultiplyAdd(a2, v, s20);
            v = TV.Load(b1 + i);
            s01 = TV.MultiplyAdd(a0, v, s01);
            s11 = TV.MultiplyAdd(a1, v, s11);
            s21 = TV.MultiplyAdd(a2, v, s21);
            v = TV.Load(b2 + i);
            s02 = TV.MultiplyAdd(a0, v, s02);
            s12 = TV.MultiplyAdd(a1, v, s12);
            s22 = TV.MultiplyAdd(a2, v, s22);
            v = TV.Load(b3 + i);
            s03 = TV.MultiplyAdd(a0, v, s03);
            s13 = TV.MultiplyAdd(a1, v, s13);
            s23 = TV.MultiplyAdd(a2, v, s23);
        }

        AccumulateColumn(to, s00, s10, s20);
        AccumulateColumn(to + width, s01, s11, s21);
        if (count > 2)
            AccumulateColumn(to + (2 * width), s02, s12, s22);
        if (count > 3)
            AccumulateColumn(to + (3 * width), s03, s13, s23);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddThreeByOne(double* a, double* b, double* to)
    {
        TV s0 = default, s1 = default, s2 = default;
        for (nint i = 0; i < Height; i += TV.Count)
        {
            var v = TV.Load(b + i);
            s0 = TV.MultiplyAdd(TV.Load(a + i), v, s0);
            s1 = TV.MultiplyAdd(TV.Load(a + Height + i), v, s1);
            s2 = TV.MultiplyAdd(TV.Load(a + (2 * Height) + i), v, s2);
        }

        AccumulateColumn(to, s0, s1, s2);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddOneByFour(double* a, double* b, int count, double* to)
    {
        double* b1 = b + (Math.Min(1, count - 1) * Height), b2 = b + (Math.Min(2, count - 1) * Height);
        var b3 = b + ((count - 1) * Height);
        TV s0 = default, s1 = default, s2 = default, s3 = default;
        var ahead = prefetcher->Take(4, b);
        for (nint i = 0; i < Height; i += TV.Count)
        {
            Prefetcher.Line(ahead + (4 * i));
            Prefetcher.Line(ahead + (4 * i) + TV.Count);
            Prefetcher.Line(ahead + (4 * i) + (2 * TV.Count));
            Prefetcher.Line(ahead + (4 * i) + (3 * TV.Count));
            var v = TV.Load(a + i);
            s0 = TV.MultiplyAdd(v, TV.Load(b + i), s0);
            s1 = TV.MultiplyAdd(v, TV.Load(b1 + i), s1);
            s2 = TV.MultiplyAdd(v, TV.Load(b2 + i), s2);
            s3 = TV.MultiplyAdd(v, TV.Load(b3 + i), s3);
        }

        Accumulate(to, s0);
        if (count > 1)
            Accumulate(to + width, s1);
        if (count > 2)
            Accumulate(to + (2 * width), s2);
        if (count > 3)
            Accumulate(to + (3 * width), s3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AccumulateColumn(double* to, TV first, TV second, TV third)
    {
        var step = (nint)rightCount * width;
        if (width == 1)
        {
            to[0] += TV.Sum(first);
            to[step] += TV.Sum(second);
            to[2 * step] += TV.Sum(third);
            return;
        }

        TV.Store(to, TV.Load(to) + first);
        TV.Store(to + step, TV.Load(to + step) + second);
        TV.Store(to + (2 * step), TV.Load(to + (2 * step)) + third);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Accumulate(double* to, TV value)
    {
        if (width == 1)
            *to += TV.Sum(value);
        else
            TV.Store(to, TV.Load(to) + value);
    }
}
