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

    /// <summary>Minus the Hessian, where a fit ended on it. Its dropped columns are the separating directions.</summary>
    public Cholesky?[] Curvatures { get; } = new Cholesky?[shares.Length];

    /// <summary>The curvatures in a form that other fits can step with.</summary>
    public Cholesky?[] Guides { get; } = new Cholesky?[shares.Length];

    /// <summary>The curvatures unfactorised, where nothing is separated. Fits in between step with a blend of two.</summary>
    public double[]?[] Hessians { get; } = new double[]?[shares.Length];

    public Span<double> this[int threshold] => Coefficients.AsSpan(threshold * columns, columns);

    /// <summary>Whether all the weight lies on one side. Every probability is then the share, and nothing is fitted.</summary>
    public bool IsConstant(int threshold) => shares[threshold] is 0 or 1;

    public bool IsSeparated(int threshold) => Curvatures[threshold]?.Rank < columns;

    /// <summary>The typical change in the index from one threshold to another.</summary>
    public double Distance(int from, int to)
    {
        var squares = 0.0;
        for (var j = 0; j < columns; j++)
            squares += (this[to][j] - this[from][j]) * (this[to][j] - this[from][j]);
        return Math.Sqrt(squares);
    }

    /// <summary>The mean probability at each threshold, for each member, from the device's sums of probabilities.</summary>
    public double[][] MeanProbabilities(double[] sums, double[] totals)
    {
        var means = new double[totals.Length][];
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
