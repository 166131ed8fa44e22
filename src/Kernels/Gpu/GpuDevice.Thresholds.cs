namespace Ogive.Kernels.Gpu;

internal sealed partial class GpuDevice
{
    // Bounds the scratch columns of probabilities.
    private const int ThresholdsAtOnce = 16;

    public void ThresholdLikelihood(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        in RowWeights weights, Span<double> gradients, Span<double> logLikelihoods, Span<double> curvatures)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Count, 1);
        var (p, count, curved) = (models.X.Columns, cuts.Length, curvatures.IsEmpty ? 0 : cuts.Length);
        using var pass = Begin();
        var (at, b) = (pass.Upload(cuts), pass.Upload(coefficients[..(count * p)]));
        var (scores, likelihoods, information) = (pass.Zeros(count * p), pass.Zeros(curved), pass.Zeros(curved * p * p));
        foreach (var slab in pass.Slabs(models.X.Rows))
        {
            var kernel = SlopesOf(slab, models, at, b, slab.Scratch(count)) with { Weights = slab.Weights(weights) };
            if (curved > 0)
                kernel = kernel with { Values = slab.Scratch(count), Curvatures = slab.Scratch(count) };
            slab.ForEach(count, kernel);
            slab.AddSums(kernel.Slopes, kernel.X, scores);
            if (curved == 0)
                continue;
            slab.AddSums(kernel.Values, pass.None, likelihoods);
            slab.AddProducts(kernel.Curvatures, kernel.X, kernel.X, information, lowerOnly: true);
        }

        pass.Download(scores, gradients[..(count * p)]);
        pass.Download(likelihoods, logLikelihoods[..curved]);
        DownloadSymmetric(pass, information, p, curvatures);
    }

    public void ThresholdScoreProducts(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        in RowWeights weights, Span<double> products)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Count, 1);
        var (p, count) = (models.X.Columns, cuts.Length);
        using var pass = Begin();
        var (at, b, totals) = (pass.Upload(cuts), pass.Upload(coefficients[..(count * p)]), pass.Zeros(count * p * p));
        foreach (var slab in pass.Slabs(models.X.Rows))
        {
            var kernel = SlopesOf(slab, models, at, b, slab.Scratch(count)) with { Weights = slab.Weights(weights) };
            slab.ForEach(count, kernel);
            slab.ForEach(count, new SquareInPlaceKernel(kernel.Slopes));
            slab.AddProducts(kernel.Slopes, kernel.X, kernel.X, totals, lowerOnly: true);
        }

        DownloadSymmetric(pass, totals, p, products);
    }

    public void ThresholdSlopes(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        DeviceMatrix destination)
    {
        using var pass = Begin();
        var (at, b) = (pass.Upload(cuts), pass.Upload(coefficients[..(cuts.Length * models.X.Columns)]));
        foreach (var slab in pass.Slabs(models.X.Rows))
            slab.ForEach(cuts.Length, SlopesOf(slab, models, at, b, slab.Write(destination.Slice(0, cuts.Length))));
    }

    public void ProbabilitySums(DeviceMatrix x, Link link, ReadOnlySpan<double> coefficients, in RowWeights weights,
        Span<double> sums)
    {
        using var pass = Begin();
        foreach (var (first, count) in pass.Batches(coefficients.Length / x.Columns, ThresholdsAtOnce))
        {
            var (b, totals) =
                (pass.Upload(coefficients.Slice(first * x.Columns, count * x.Columns)), pass.Zeros(count * weights.Count));
            foreach (var slab in pass.Slabs(x.Rows))
            {
                var probabilities = slab.Scratch(count);
                Predict(slab, new Probabilities(x, link, null, []), b, probabilities);
                slab.AddSums(probabilities, slab.Weights(weights), totals);
            }

            pass.Download(totals, sums.Slice(first * weights.Count, count * weights.Count));
        }
    }

    /// <summary>The kernel that writes only unweighted slopes.</summary>
    private ThresholdKernel SlopesOf(Slab slab, in ThresholdModels models, Block cuts, Block coefficients, Block slopes) => new(
        slab.Read(models.X), coefficients, slab.Read(models.Outcome), cuts, slab.Pass.None, slab.Pass.Read(session.NormalTail),
        slopes, slab.Pass.None, slab.Pass.None, models.Link, models.HoldsShares ? 1 : 0);
}
