using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Ogive.Kernels.Cpu;

/// <summary>8 doubles in a 512-bit register.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Doubles512(Vector512<double> lanes) : IVector<Doubles512>
{
    private readonly Vector512<double> lanes = lanes;

    public static int Count => 8;

    public static int Registers => 32;

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 operator +(Doubles512 a, Doubles512 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 operator -(Doubles512 a, Doubles512 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 operator *(Doubles512 a, Doubles512 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 operator /(Doubles512 a, Doubles512 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 operator ^(Doubles512 a, Doubles512 b) => new(a.lanes ^ b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 operator &(Doubles512 a, Doubles512 b) => new(a.lanes & b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 Of(double value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(double* destination, Doubles512 value) => value.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 MultiplyAdd(Doubles512 a, Doubles512 b, Doubles512 c) =>
        new(Vector512.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Doubles512 sum, Doubles512 a, Doubles512 b) =>
        Unsafe.AsRef(in sum.lanes) = Vector512.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Doubles512 sum, Doubles512 a, double* b, nuint index) =>
        Unsafe.AsRef(in sum.lanes) = Vector512.MultiplyAddEstimate(a.lanes, Vector512.Create(b[index]), sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 Abs(Doubles512 a) => new(Vector512.Abs(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 Max(Doubles512 a, Doubles512 b) => new(Vector512.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 Sqrt(Doubles512 a) => new(Vector512.Sqrt(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 Log(Doubles512 a) => new(Vector512.Log(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 IfLess(Doubles512 a, Doubles512 b, Doubles512 then, Doubles512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.lanes, b.lanes), then.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static uint LessBits(Doubles512 a, Doubles512 b) =>
        (uint)Vector512.LessThan(a.lanes, b.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Doubles512 a) => Vector512.Sum(a.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void Transpose(double* from, nint fromStride, double* to, nint toStride)
    {
        if (!Avx512F.IsSupported)
        {
            for (var i = 0; i < Count * Count; i++)
                to[(i / Count * toStride) + (i % Count)] = from[(i % Count * fromStride) + (i / Count)];
            return;
        }

        // Columns k and k + 4 share a register from the start, which leaves two rounds of shuffles.
        for (var half = 0; half < 8; half += 4, from += 4, to += 4 * toStride)
        {
            Vector512<double> a = Halves(from, 4 * fromStride), b = Halves(from + fromStride, 4 * fromStride);
            var c = Halves(from + (2 * fromStride), 4 * fromStride);
            var d = Halves(from + (3 * fromStride), 4 * fromStride);
            Vector512<long> low = Vector512.Create(0L, 1, 8, 9, 4, 5, 12, 13), high = low + Vector512.Create(2L);
            Vector512<double> even = Avx512F.UnpackLow(a, b), laterEven = Avx512F.UnpackLow(c, d);
            Vector512<double> odd = Avx512F.UnpackHigh(a, b), laterOdd = Avx512F.UnpackHigh(c, d);
            Avx512F.PermuteVar8x64x2(even, low, laterEven).Store(to);
            Avx512F.PermuteVar8x64x2(odd, low, laterOdd).Store(to + toStride);
            Avx512F.PermuteVar8x64x2(even, high, laterEven).Store(to + (2 * toStride));
            Avx512F.PermuteVar8x64x2(odd, high, laterOdd).Store(to + (3 * toStride));
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 OfBits(ulong bits) => new(Vector512.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 MultiplyLowHalves(Doubles512 a, Doubles512 b) => new((Avx512F.IsSupported
        ? Avx512F.Multiply(a.lanes.AsUInt32(), b.lanes.AsUInt32())
        : (a.lanes.AsUInt64() << 32 >> 32) * (b.lanes.AsUInt64() << 32 >> 32)).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 HighHalves(Doubles512 a) => new((a.lanes.AsUInt64() >> 32).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 Xor(Doubles512 a, Doubles512 b, Doubles512 c) =>
        Avx512F.IsSupported ? new(Avx512F.TernaryLogic(a.lanes, b.lanes, c.lanes, 0x96)) : a ^ (b ^ c);

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 ToExponent(Doubles512 a) => new((a.lanes.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Halves(double* lower, nint toUpper) =>
        Vector256.Load(lower).ToVector512Unsafe().WithUpper(Vector256.Load(lower + toUpper));
}
