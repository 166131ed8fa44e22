namespace Ogive.Kernels;

/// <summary>Logits or probits on one design, each for the event that the outcome is at most its own cut.</summary>
/// <param name="X">The design.</param>
/// <param name="Link">Logit or probit.</param>
/// <param name="Outcome">One column of outcomes, or columns of shares.</param>
/// <param name="HoldsShares">
/// Whether each row stands for several. A cut is then the number of the column that holds the share of them with the event.
/// </param>
internal readonly record struct ThresholdModels(DeviceMatrix X, Link Link, DeviceMatrix Outcome, bool HoldsShares);

internal partial interface IDevice
{
    /// <summary>
    /// The gradient of the log-likelihood at each cut's coefficients, all under one member's weights, none negative.
    /// Unless their spans are empty, which they are together, also the log-likelihoods and minus the Hessians.
    /// </summary>
    void ThresholdLikelihood(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        in RowWeights weights, Span<double> gradients, Span<double> logLikelihoods, Span<double> curvatures);

    /// <summary>For each cut, Σ s s′ over the rows' terms s in that gradient.</summary>
    void ThresholdScoreProducts(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        in RowWeights weights, Span<double> products);

    /// <summary>Writes a column for each cut: the derivative of each row's log-likelihood in its index.</summary>
    void ThresholdSlopes(in ThresholdModels models, ReadOnlySpan<double> cuts, ReadOnlySpan<double> coefficients,
        DeviceMatrix destination);

    /// <summary>Σ w F(x·b), by vector b of coefficients and then by member of the weights.</summary>
    void ProbabilitySums(DeviceMatrix x, Link link, ReadOnlySpan<double> coefficients, in RowWeights weights, Span<double> sums);
}
