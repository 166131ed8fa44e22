using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>The large working tables of <see cref="LocalDensities"/>, which those that take turns can share.</summary>
internal sealed class DensityTables
{
    private int momentCount, gatheredCount;
    private HostMatrix? moments;
    private double[]? gathered;

    public Span<double> Moments => (moments ??= new HostMatrix(momentCount, 1)).Row(0);

    public double[] Gathered => gathered ??= HugePages.Allocate<double>(gatheredCount);

    /// <summary>Every user reserves before any of them starts.</summary>
    public void Reserve(int momentsNeeded, int gatheredNeeded) =>
        (momentCount, gatheredCount) = (Math.Max(momentCount, momentsNeeded), Math.Max(gatheredCount, gatheredNeeded));
}
