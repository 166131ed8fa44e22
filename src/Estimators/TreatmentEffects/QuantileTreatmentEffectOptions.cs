using System.Diagnostics.CodeAnalysis;

namespace Ogive.Estimators;

/// <summary>The choices for quantile treatment effects on compliers.</summary>
public sealed record QuantileTreatmentEffectOptions : EstimationOptions
{
    /// <summary>The quantiles to fit, each strictly between 0 and 1.</summary>
    public IReadOnlyList<double> Tau { get; init; } = [0.1, 0.25, 0.5, 0.75, 0.9];

    /// <summary>The estimator.</summary>
    public QuantileTreatmentEffectMethod Method { get; init; } = QuantileTreatmentEffectMethod.Projected;

    /// <summary>The model for the instrument given the covariates.</summary>
    public PropensityModel Propensity { get; init; } = PropensityModel.Logit;

    /// <summary>Drops the rows whose propensity is below this, or above one minus this.</summary>
    public double? TrimPropensity { get; init; }

    /// <summary>The basis on which the complier weights are projected.</summary>
    public FirstStep FirstStep { get; init; } = FirstStep.Flexible;

    /// <summary>The order of the first step's polynomial. By default, cross-validation picks it from 1 to 8.</summary>
    public int? SeriesOrder { get; init; }

    /// <summary>Columns within whose values the first step is fitted apart, as it always is within the treatment's.</summary>
    public IReadOnlyList<string> SeriesCells { get; init; } = [];

    /// <summary>Adds least squares, two-stage least squares and plain quantile regression.</summary>
    public bool Compare { get; init; }
}

/// <summary>An estimator of quantile treatment effects.</summary>
public enum QuantileTreatmentEffectMethod
{
    /// <summary>Quantile regression weighted by projected complier weights (Abadie, Angrist and Imbens, 2002).</summary>
    Projected,

    /// <summary>
    /// Quantile regression weighted by kappa itself, which can be negative (Abadie, Angrist and Imbens, 1998). The problem is
    /// not convex, so it is searched from several starts, and the minimum may be local.
    /// </summary>
    [SuppressMessage("Naming", "CA1720", Justification = "This is the method's name on the command line, and not a type's.")]
    Signed,

    /// <summary>
    /// The difference between the quantiles of the compliers' two outcome distributions, with covariates only in the
    /// propensity. Its errors need draws.
    /// </summary>
    Unconditional,
}

/// <summary>The regression that estimates the chance of being a complier given outcome, treatment and covariates.</summary>
public enum FirstStep
{
    /// <summary>Kappa on the covariates, a polynomial in the rank of the outcome's residual, and their products.</summary>
    Flexible,

    /// <summary>The instrument on a polynomial in the outcome, as in the 2002 paper's application.</summary>
    Outcome,

    /// <summary>Kappa on the covariates and a polynomial in the outcome. At order 1 this is Stata's <c>ivqte</c>.</summary>
    Additive,
}
