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
    public static Doubles512 OfBits(ulong bits) => new(Vector512.Create(bits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 MultiplyLowHalves(Doubles512 a, Doubles512 b) => new((Avx512F.IsSupported
        ? Avx512F.Multiply(a.lanes.AsUInt32(), b.lanes.AsUInt32())
        : (a.lanes.AsUInt64() << 32 >> 32) * (b.lanes.AsUInt64() << 32 >> 32)).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 HighHalves(Doubles512 a) => new((a.lanes.AsUInt64() >> 32).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Doubles512 ToExponent(Doubles512 a) => new((a.lanes.AsUInt64() << 52).AsDouble());
}
