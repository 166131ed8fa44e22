namespace Ogive.Estimators;

/// <summary>The choices for a decomposition.</summary>
public sealed record DecompositionOptions : ControlFunctionOptions
{
    /// <summary>The column whose values are the groups to compare, such as years. It must be given.</summary>
    public string? Group { get; init; }

    /// <summary>
    /// The group that the others are compared with. The default is the one with the lowest share selected or, without a
    /// selector, the first.
    /// </summary>
    public string? Base { get; init; }

    /// <summary>Also decomposes the first of two <see cref="EstimationOptions.By"/> groups minus the second.</summary>
    public bool Difference { get; init; }
}
