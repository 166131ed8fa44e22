namespace Ogive.Kernels;

/// <summary>The sums behind the errors of quantile fits. They work residuals out as they go, and so store none.</summary>
internal partial interface IDevice
{
    /// <summary>
    /// Three sums for each fit: Σ w ρ as in <see cref="Residuals"/>, then Σ d and Σ d², d being the residual less the fit's
    /// centre. Each fit's residuals are also added to its two brackets.
    /// </summary>
    void SummariseResiduals(in FitResiduals residuals, in RowWeights weights, ReadOnlySpan<double> centres, Bracket[] brackets,
        Span<double> sums);

    /// <summary>
    /// For each fit, Σ w k(e) x x′ with <see cref="RowFunction.Biweight"/> as k and, unless <paramref name="meats"/> is empty,
    /// Σ w² (tau - 1{e &lt; 0})² x x′. Fits share work, most of all in order of tau, so the last bits depend on the batch.
    /// </summary>
    void SandwichProducts(in FitResiduals residuals, in RowWeights weights, ReadOnlySpan<double> bandwidths, Span<double> breads,
        Span<double> meats);
}

/// <summary>The residuals that <see cref="IDevice.Residuals"/> would write for a batch of fits.</summary>
internal readonly record struct FitResiduals(CheckLossData Data, double[] Fits, double[] Taus, double Tolerance)
{
    public int Count => Taus.Length;

    public FitResiduals Slice(int first, int count) =>
        this with { Fits = Fits[(first * Data.Columns)..((first + count) * Data.Columns)], Taus = Taus[first..(first + count)] };
}
