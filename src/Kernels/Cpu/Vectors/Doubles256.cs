using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Ogive.Kernels.Cpu;

/// <summary>4 doubles in a 256-bit register.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Doubles256(Vector256<double> lanes) : IVector<Doubles256>
{
    private readonly Vector256<double> lanes = lanes;

    public static int Count => 4;

    public static int Registers => 16;

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 operator +(Doubles256 a, Doubles256 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 operator -(Doubles256 a, Doubles256 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 operator *(Doubles256 a, Doubles256 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 operator /(Doubles256 a, Doubles256 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 operator ^(Doubles256 a, Doubles256 b) => new(a.lanes ^ b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 operator &(Doubles256 a, Doubles256 b) => new(a.lanes & b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 Of(double value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(double* destination, Doubles256 value) => value.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 MultiplyAdd(Doubles256 a, Doubles256 b, Doubles256 c) =>
        new(Vector256.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Doubles256 sum, Doubles256 a, Doubles256 b) =>
        Unsafe.AsRef(in sum.lanes) = Vector256.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Doubles256 sum, Doubles256 a, double* b, nuint index) =>
        Unsafe.AsRef(in sum.lanes) = Vector256.MultiplyAddEstimate(a.lanes, Vector256.Create(b[index]), sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 Abs(Doubles256 a) => new(Vector256.Abs(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 Max(Doubles256 a, Doubles256 b) => new(Vector256.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 Sqrt(Doubles256 a) => new(Vector256.Sqrt(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 Log(Doubles256 a) => new(Vector256.Log(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 IfLess(Doubles256 a, Doubles256 b, Doubles256 then, Doubles256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.lanes, b.lanes), then.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static uint LessBits(Doubles256 a, Doubles256 b) =>
        (uint)Vector256.LessThan(a.lanes, b.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Doubles256 a) => Vector256.Sum(a.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void Transpose(double* from, nint fromStride, double* to, nint toStride)
    {
        if (!Avx.IsSupported)
        {
            for (var i = 0; i < Count * Count; i++)
                to[(i / Count * toStride) + (i % Count)] = from[(i % Count * fromStride) + (i / Count)];
            return;
        }

        for (var half = 0; half < 4; half += 2, from += 2, to += 2 * toStride)
        {
            Vector256<double> a = Halves(from, 2 * fromStride), b = Halves(from + fromStride, 2 * fromStride);
            Avx.UnpackLow(a, b).Store(to);
            Avx.UnpackHigh(a, b).Store(to + toStride);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 OfBits(ulong bits) => new(Vector256.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 MultiplyLowHalves(Doubles256 a, Doubles256 b) => new((Avx2.IsSupported
        ? Avx2.Multiply(a.lanes.AsUInt32(), b.lanes.AsUInt32())
        : (a.lanes.AsUInt64() << 32 >> 32) * (b.lanes.AsUInt64() << 32 >> 32)).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 HighHalves(Doubles256 a) => new((a.lanes.AsUInt64() >> 32).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 Xor(Doubles256 a, Doubles256 b, Doubles256 c) => a ^ (b ^ c);

    [MethodImpl(AggressiveInlining)]
    public static Doubles256 ToExponent(Doubles256 a) => new((a.lanes.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> Halves(double* lower, nint toUpper) =>
        Vector128.Load(lower).ToVector256Unsafe().WithUpper(Vector128.Load(lower + toUpper));
}
