using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), for a tile of counters that differ in their first word.</summary>
internal static unsafe class Philox<TV>
    where TV : unmanaged, IVector<TV>
{
    private const ulong Multiplier0 = 0xD2511F53;
    private const ulong Multiplier1 = 0xCD9E8D57;
    private const uint KeyStep0 = 0x9E3779B9;
    private const uint KeyStep1 = 0xBB67AE85;

    /// <summary>
    /// Writes the four output words as four columns, each word in its own 64 bits and masked. The halves above the words
    /// hold rubbish during the rounds, which the multiplications ignore.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Generate(ulong* firstWords, uint word1, uint word2, uint word3, ulong key, uint mask, ulong* output)
    {
        var keys = stackalloc ulong[20];
        for (var round = 0u; round < 10; round++)
        {
            keys[2 * round] = (uint)key + (round * KeyStep0);
            keys[(2 * round) + 1] = (uint)(key >> 32) + (round * KeyStep1);
        }

        // Two vectors at a time, because one alone waits on its multiplications.
        TV m0 = TV.OfBits(Multiplier0), m1 = TV.OfBits(Multiplier1), keep = TV.OfBits(mask);
        for (var i = 0; i < Height; i += 2 * TV.Count)
        {
            TV a0 = TV.Load((double*)firstWords + i), a1 = TV.OfBits(word1), a2 = TV.OfBits(word2), a3 = TV.OfBits(word3);
            TV b0 = TV.Load((double*)firstWords + i + TV.Count), b1 = a1, b2 = a2, b3 = a3;
            for (var round = keys; round < keys + 20; round += 2)
            {
                TV k0 = TV.OfBits(round[0]), k1 = TV.OfBits(round[1]);
                TV p0 = TV.MultiplyLowHalves(a0, m0), p1 = TV.MultiplyLowHalves(a2, m1);
                TV q0 = TV.MultiplyLowHalves(b0, m0), q1 = TV.MultiplyLowHalves(b2, m1);
                (a0, a2) = (TV.HighHalves(p1) ^ (a1 ^ k0), TV.HighHalves(p0) ^ (a3 ^ k1));
                (b0, b2) = (TV.HighHalves(q1) ^ (b1 ^ k0), TV.HighHalves(q0) ^ (b3 ^ k1));
                (a1, a3, b1, b3) = (p1, p0, q1, q0);
            }

            Store((double*)output + i, a0 & keep, a1 & keep, a2 & keep, a3 & keep);
            Store((double*)output + i + TV.Count, b0 & keep, b1 & keep, b2 & keep, b3 & keep);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* to, TV word0, TV word1, TV word2, TV word3)
    {
        TV.Store(to, word0);
        TV.Store(to + Height, word1);
        TV.Store(to + (2 * Height), word2);
        TV.Store(to + (3 * Height), word3);
    }
}
