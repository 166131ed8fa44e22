namespace Ogive.Estimators;

/// <summary>The distribution function that turns an index into a probability.</summary>
public enum BinaryLink
{
    /// <summary>The logistic.</summary>
    Logit,

    /// <summary>The normal.</summary>
    Probit,
}

/// <summary>The choices of every estimator that models an outcome's distribution threshold by threshold.</summary>
public abstract record ThresholdOptions : EstimationOptions
{
    private protected ThresholdOptions()
    {
    }

    /// <summary>
    /// The values of the outcome at which its distribution is fitted. By default they come from <see cref="Grid"/>.
    /// </summary>
    public IReadOnlyList<double>? Thresholds { get; init; }

    /// <summary>Without <see cref="Thresholds"/>, the number of evenly spaced quantiles of the outcome to use.</summary>
    public int Grid { get; init; } = 200;

    /// <summary>The model of the outcome at each threshold. A control function is always a logit.</summary>
    public BinaryLink Link { get; init; } = BinaryLink.Logit;
}

/// <summary>The choices for a distribution regression.</summary>
public sealed record DistributionRegressionOptions : ThresholdOptions;
