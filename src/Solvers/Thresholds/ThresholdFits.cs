using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>A logit or probit at every threshold of a problem.</summary>
internal sealed class ThresholdFits(double[] shares, int columns)
{
    /// <summary>
    /// Whitened, one threshold after another. Along a separating direction they stop where the probabilities have
    /// reached their limits.
    /// </summary>
    public double[] Coefficients { get; } = new double[shares.Length * columns];

    /// <summary>The share of the weight at or below each threshold.</summary>
    public double[] Shares => shares;

    /// <summary>Minus the Hessian, where it was asked for. Its dropped columns are the separating directions.</summary>
    public Cholesky?[] Curvatures { get; } = new Cholesky?[shares.Length];

    /// <summary>The curvatures in a form that other fits can step with.</summary>
    public Cholesky?[] Guides { get; } = new Cholesky?[shares.Length];

    public Span<double> this[int threshold] => Coefficients.AsSpan(threshold * columns, columns);

    /// <summary>Whether all the weight lies on one side. Every probability is then the share, and nothing is fitted.</summary>
    public bool IsConstant(int threshold) => shares[threshold] is 0 or 1;

    public bool IsSeparated(int threshold) => Curvatures[threshold]?.Rank < columns;

    /// <summary>
    /// The mean probability at each threshold, for each member of the weights. The coefficients are these fits' in the
    /// coordinates of <paramref name="x"/>.
    /// </summary>
    public double[][] MeanProbabilities(IDevice device, DeviceMatrix x, Link link, double[] coefficients, in RowWeights weights,
        double[] totals)
    {
        var (sums, means) = (new double[shares.Length * totals.Length], new double[totals.Length][]);
        device.ProbabilitySums(x, link, coefficients, weights, sums);
        for (var k = 0; k < means.Length; k++)
        {
            means[k] = new double[shares.Length];
            for (var t = 0; t < shares.Length; t++)
                means[k][t] = !(totals[k] > 0) ? double.NaN : IsConstant(t) ? shares[t]
                    : sums[(t * means.Length) + k] / totals[k];
        }

        return means;
    }
}
