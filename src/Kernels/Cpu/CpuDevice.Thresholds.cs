namespace Ogive.Kernels.Cpu;

internal sealed unsafe partial class CpuDevice<TV>
{
    public void ThresholdLikelihood(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        in RowWeights weights, Span<double> gradients, Span<double> logLikelihoods, Span<double> curvatures)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Count, 1);
        var (x, slopes) = (models.X, cuts.Length * models.X.Columns);
        var values = curvatures.IsEmpty ? 0 : cuts.Length;
        var sums = JoinedSums(slopes + (values * (1 + (x.Columns * x.Columns))));
        fixed (double* at = cuts, b = coefficients[..slopes])
            Sweep(new ThresholdLikelihoodPass<TV>(new(models, at, b, cuts.Length), Over(x, weights), values > 0), x, sums);
        sums[..slopes].CopyTo(gradients);
        sums.Slice(slopes, values).CopyTo(logLikelihoods);
        sums[(slopes + values)..].CopyTo(curvatures);
    }

    public void ThresholdScoreProducts(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        in RowWeights weights, Span<double> products)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Count, 1);
        var (x, slopes) = (models.X, cuts.Length * models.X.Columns);
        products = products[..(slopes * x.Columns)];
        fixed (double* at = cuts, b = coefficients[..slopes])
            Sweep(new ThresholdScorePass<TV>(new(models, at, b, cuts.Length), Over(x, weights)), x, products);
    }

    public void ThresholdSlopes(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        DeviceMatrix destination)
    {
        var to = new Tiles(destination.Slice(0, cuts.Length));
        fixed (double* at = cuts, b = coefficients[..(cuts.Length * models.X.Columns)])
            Sweep(new ThresholdSlopePass<TV>(new(models, at, b, cuts.Length), to), models.X, []);
    }

    public void ProbabilitySums(DeviceMatrix x, Link link, ReadOnlySpan<double> coefficients, in RowWeights weights,
        Span<double> sums)
    {
        var count = coefficients.Length / x.Columns;
        fixed (double* b = coefficients)
            Sweep(new ProbabilitySumPass<TV>(new Tiles(x), link, b, count, Over(x, weights)), x,
                sums[..(count * weights.Count)]);
    }
}
