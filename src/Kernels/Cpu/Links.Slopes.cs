using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

internal static unsafe partial class Links<TV>
{
    /// <summary>The probabilities and their slopes, which share one exponential. Fetches ahead as it goes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void WithSlopes(Link link, double* index, double* probabilities, double* slopes, double* ahead, int columns)
    {
        var one = TV.Of(1);
        for (var i = 0; i < Height; i += TV.Count)
        {
            Prefetcher.Rows(ahead + i, columns);
            var t = TV.Load(index + i);
            TV probability = t, slope = one;
            if (link != Link.Identity)
            {
                var decay = Exponential<TV>.Decay(link == Link.Logit ? TV.Abs(t) : TV.Of(0.5) * t * t);
                var tail = link == Link.Logit ? decay / (one + decay) : ScaledTail(TV.Abs(t)) * decay;
                probability = TV.IfLess(t, default, tail, one - tail);
                slope = link == Link.Logit ? tail * (one - tail) : TV.Of(NormalPeak) * decay;
            }

            TV.Store(probabilities + i, probability);
            TV.Store(slopes + i, slope);
        }
    }
}
