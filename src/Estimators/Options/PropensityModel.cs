namespace Ogive.Estimators;

/// <summary>A model for the probability that a binary variable is 1.</summary>
public enum PropensityModel
{
    /// <summary>One probability for everyone, as in a simple experiment.</summary>
    Constant,

    /// <summary>The mean within each distinct row of covariates.</summary>
    Cells,

    /// <summary>Least squares on the covariates.</summary>
    Linear,

    /// <summary>A logit on the covariates.</summary>
    Logit,

    /// <summary>A probit on the covariates.</summary>
    Probit,
}
