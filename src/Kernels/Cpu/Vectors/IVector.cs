namespace Ogive.Kernels.Cpu;

/// <summary>A SIMD register of doubles. Each loop is written once against this, and compiled for one width.</summary>
internal unsafe interface IVector<TSelf>
    where TSelf : unmanaged, IVector<TSelf>
{
    static abstract int Count { get; }

    /// <summary>The vector registers that a loop may count on.</summary>
    static abstract int Registers { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf operator ^(TSelf a, TSelf b);

    static abstract TSelf operator &(TSelf a, TSelf b);

    static abstract TSelf Of(double value);

    static abstract TSelf Load(double* source);

    static abstract void Store(double* destination, TSelf value);

    /// <summary>a * b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>The same in place, which keeps the compiler from moving the sum between registers.</summary>
    static abstract void AddProduct(ref TSelf sum, TSelf a, TSelf b);

    /// <summary>The same with one number for b, which the instruction reads from memory itself where it can.</summary>
    static abstract void AddProduct(ref TSelf sum, TSelf a, double* b, nuint index);

    static abstract TSelf Abs(TSelf a);

    /// <summary>The larger value. With a NaN the result depends on the processor.</summary>
    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Sqrt(TSelf a);

    static abstract TSelf Log(TSelf a);

    /// <summary>a &lt; b ? then : otherwise. A NaN is never less.</summary>
    static abstract TSelf IfLess(TSelf a, TSelf b, TSelf then, TSelf otherwise);

    /// <summary>One bit for each lane where a &lt; b.</summary>
    static abstract uint LessBits(TSelf a, TSelf b);

    static abstract double Sum(TSelf a);

    /// <summary>Copies a square of numbers, so that the lanes of each vector read go to successive vectors written.</summary>
    static abstract void Transpose(double* from, nint fromStride, double* to, nint toStride);

    /// <summary>Every lane holds these bits. From here on, members treat lanes as unsigned integers.</summary>
    static abstract TSelf OfBits(ulong bits);

    /// <summary>The 64-bit products of the lanes' low 32 bits.</summary>
    static abstract TSelf MultiplyLowHalves(TSelf a, TSelf b);

    static abstract TSelf HighHalves(TSelf a);

    /// <summary>a ^ b ^ c, in one instruction where the processor has it.</summary>
    static abstract TSelf Xor(TSelf a, TSelf b, TSelf c);

    /// <summary>Shifts the lowest bits up to where a double keeps its exponent.</summary>
    static abstract TSelf ToExponent(TSelf a);
}
