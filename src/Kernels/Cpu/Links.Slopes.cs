using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

internal static unsafe partial class Links<TV>
{
    /// <summary>A logit's or probit's probabilities and their slopes, which share one exponential. Fetches ahead too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void WithSlopes(Link link, double* index, double* probabilities, double* slopes, double* ahead, int columns)
    {
        var one = TV.Of(1);
        if (link == Link.Probit)
            ScaledTails(index, probabilities);
        for (nint i = 0; i < Height; i += TV.Count)
        {
            Prefetcher.Rows(ahead + i, columns);
            var t = TV.Load(index + i);
            var decay = Exponential<TV>.Decay(link == Link.Logit ? TV.Abs(t) : TV.Of(0.5) * t * t);
            var tail = link == Link.Logit ? decay / (one + decay) : TV.Load(probabilities + i) * decay;
            TV.Store(probabilities + i, TV.IfLess(t, default, tail, one - tail));
            TV.Store(slopes + i, link == Link.Logit ? tail * (one - tail) : TV.Of(NormalPeak) * decay);
        }
    }

    /// <summary>
    /// Φ(-|t|) exp(t²/2) for a column. Four vectors at once keep the multipliers busy, which one vector's chains do not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void ScaledTails(double* index, double* result)
    {
        var (n, shift) = (TV.Count, TV.Of(TailShift));
        for (nint i = 0; i < Height; i += n)
            TV.Store(result + i, TV.Of(1) / (TV.Abs(TV.Load(index + i)) + shift));
        fixed (double* polynomial = TailPolynomial)
        {
            for (var past = index + Height; index < past; index += 4 * n, result += 4 * n)
            {
                TV t0 = TailArgument(index, result), t1 = TailArgument(index + n, result + n);
                TV t2 = TailArgument(index + (2 * n), result + (2 * n)), t3 = TailArgument(index + (3 * n), result + (3 * n));
                TV q0 = t0 * t0, q1 = t1 * t1, q2 = t2 * t2, q3 = t3 * t3;
                TV o0 = TV.Of(polynomial[0]), o1 = o0, o2 = o0, o3 = o0, e0 = TV.Of(polynomial[1]), e1 = e0, e2 = e0, e3 = e0;
                for (nint k = 2; k < TailPolynomial.Length; k += 2)
                {
                    TV odd = TV.Of(polynomial[k]), even = TV.Of(polynomial[k + 1]);
                    o0 = TV.MultiplyAdd(o0, q0, odd);
                    o1 = TV.MultiplyAdd(o1, q1, odd);
                    o2 = TV.MultiplyAdd(o2, q2, odd);
                    o3 = TV.MultiplyAdd(o3, q3, odd);
                    e0 = TV.MultiplyAdd(e0, q0, even);
                    e1 = TV.MultiplyAdd(e1, q1, even);
                    e2 = TV.MultiplyAdd(e2, q2, even);
                    e3 = TV.MultiplyAdd(e3, q3, even);
                }

                TV.Store(result, TV.MultiplyAdd(o0, t0, e0) * TV.Load(result));
                TV.Store(result + n, TV.MultiplyAdd(o1, t1, e1) * TV.Load(result + n));
                TV.Store(result + (2 * n), TV.MultiplyAdd(o2, t2, e2) * TV.Load(result + (2 * n)));
                TV.Store(result + (3 * n), TV.MultiplyAdd(o3, t3, e3) * TV.Load(result + (3 * n)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TV TailArgument(double* index, double* inverse) =>
        (TV.Abs(TV.Load(index)) - TV.Of(TailShift)) * TV.Load(inverse);
}
