using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Ogive.Kernels.Cpu;

/// <summary>2 doubles in a 128-bit register.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Doubles128(Vector128<double> lanes) : IVector<Doubles128>
{
    private readonly Vector128<double> lanes = lanes;

    public static int Count => 2;

    public static int Registers => AdvSimd.Arm64.IsSupported ? 32 : 16;

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 operator +(Doubles128 a, Doubles128 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 operator -(Doubles128 a, Doubles128 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 operator *(Doubles128 a, Doubles128 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 operator /(Doubles128 a, Doubles128 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 operator ^(Doubles128 a, Doubles128 b) => new(a.lanes ^ b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 operator &(Doubles128 a, Doubles128 b) => new(a.lanes & b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 Of(double value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(double* destination, Doubles128 value) => value.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 MultiplyAdd(Doubles128 a, Doubles128 b, Doubles128 c) =>
        new(Vector128.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Doubles128 sum, Doubles128 a, Doubles128 b) =>
        Unsafe.AsRef(in sum.lanes) = Vector128.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Doubles128 sum, Doubles128 a, double* b, nuint index) =>
        Unsafe.AsRef(in sum.lanes) = Vector128.MultiplyAddEstimate(a.lanes, Vector128.Create(b[index]), sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 Abs(Doubles128 a) => new(Vector128.Abs(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 Max(Doubles128 a, Doubles128 b) => new(Vector128.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 Sqrt(Doubles128 a) => new(Vector128.Sqrt(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 Log(Doubles128 a) => new(Vector128.Log(a.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 IfLess(Doubles128 a, Doubles128 b, Doubles128 then, Doubles128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.lanes, b.lanes), then.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static uint LessBits(Doubles128 a, Doubles128 b) =>
        (uint)Vector128.LessThan(a.lanes, b.lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Doubles128 a) => Vector128.Sum(a.lanes);

    [MethodImpl(AggressiveInlining)]
    public static void Transpose(double* from, nint fromStride, double* to, nint toStride)
    {
        Vector128.Create(from[0], from[fromStride]).Store(to);
        Vector128.Create(from[1], from[fromStride + 1]).Store(to + toStride);
    }

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 OfBits(ulong bits) => new(Vector128.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 MultiplyLowHalves(Doubles128 a, Doubles128 b) => new((Sse2.IsSupported
        ? Sse2.Multiply(a.lanes.AsUInt32(), b.lanes.AsUInt32())
        : (a.lanes.AsUInt64() << 32 >> 32) * (b.lanes.AsUInt64() << 32 >> 32)).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 HighHalves(Doubles128 a) => new((a.lanes.AsUInt64() >> 32).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 Xor(Doubles128 a, Doubles128 b, Doubles128 c) => a ^ (b ^ c);

    [MethodImpl(AggressiveInlining)]
    public static Doubles128 ToExponent(Doubles128 a) => new((a.lanes.AsUInt64() << 52).AsDouble());
}
