using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

// The same links for an outcome that is a share s, whose log-likelihood is s log F(t) + (1 - s) log F(-t).
internal static unsafe partial class Links<TV>
{
    /// <summary>The weighted first derivative in the index, and minus the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void LogitShareDerivatives(double* index, double* shares, double* weights, double* slope, double* curvature)
    {
        var one = TV.Of(1);
        for (var i = 0; i < Height; i += TV.Count)
        {
            TV t = TV.Load(index + i), share = TV.Load(shares + i), w = TV.Load(weights + i);
            var odds = Exponential<TV>.Decay(TV.Abs(t));
            var larger = one / (one + odds);
            var smaller = odds * larger;
            TV.Store(slope + i, w * TV.IfLess(t, default, share - smaller, share - one + smaller));
            TV.Store(curvature + i, w * larger * smaller);
        }
    }

    /// <inheritdoc cref="LogitShareDerivatives"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void ProbitShareDerivatives(double* index, double* shares, double* weights, double* slope, double* curvature)
    {
        TV one = TV.Of(1), peak = TV.Of(NormalPeak);
        for (var i = 0; i < Height; i += TV.Count)
        {
            TV t = TV.Load(index + i), share = TV.Load(shares + i), w = TV.Load(weights + i), size = TV.Abs(t);
            TV scaledTail = ScaledTail(size), bell = Exponential<TV>.Decay(TV.Of(0.5) * t * t);

            // Mills ratios, and their shares, of the likelier outcome and of the rarer one.
            TV likelyRatio = peak * bell / (one - (scaledTail * bell)), rareRatio = peak / scaledTail;
            var likely = w * likelyRatio * TV.IfLess(t, default, one - share, share);
            var rare = w * rareRatio * TV.IfLess(t, default, share, one - share);
            TV.Store(slope + i, TV.IfLess(t, default, rare - likely, likely - rare));
            TV.Store(curvature + i, (likely * (likelyRatio + size)) + (rare * TV.Max(rareRatio - size, default)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static double ShareLogLikelihood(Link link, double* index, double* shares, double* weights)
    {
        TV one = TV.Of(1), sum = default;
        for (var i = 0; i < Height; i += TV.Count)
        {
            TV t = TV.Load(index + i), size = TV.Abs(t), share = TV.Load(shares + i), loss;
            var rare = TV.IfLess(t, default, share, one - share);
            if (link == Link.Logit)
            {
                loss = TV.MultiplyAdd(rare, size, TV.Log(one + Exponential<TV>.Decay(size)));
            }
            else
            {
                TV exponent = TV.Of(0.5) * t * t, scaledTail = ScaledTail(size);
                var tail = scaledTail * Exponential<TV>.Decay(exponent);
                loss = (rare * (exponent - TV.Log(scaledTail))) - ((one - rare) * TV.Log(one - tail));
            }

            sum = TV.MultiplyAdd(TV.Load(weights + i), loss, sum);
        }

        return -TV.Sum(sum);
    }
}
