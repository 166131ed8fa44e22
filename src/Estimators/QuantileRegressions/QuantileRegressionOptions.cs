namespace Ogive.Estimators;

/// <summary>The choices for a quantile regression.</summary>
public sealed record QuantileRegressionOptions : EstimationOptions
{
    /// <summary>The quantiles to fit, each strictly between 0 and 1.</summary>
    public IReadOnlyList<double> Tau { get; init; } = [0.5];
}
