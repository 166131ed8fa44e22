namespace Ogive.Estimators;

/// <summary>The distribution of the weights that a bootstrap draw gives to rows or clusters.</summary>
public enum BootstrapWeights
{
    /// <summary>Independent positive weights with mean 1 and variance 1, so that no row ever vanishes.</summary>
    Exponential,

    /// <summary>Resampling with replacement: a weight is the number of times its row or cluster was picked.</summary>
    Multinomial,
}

/// <summary>What a bootstrap draw computes.</summary>
public enum BootstrapMethod
{
    /// <summary>Refits every step exactly.</summary>
    Refit,

    /// <summary>Perturbs the analytic scores. This is a first-order approximation, and results say so.</summary>
    Multiplier,
}
