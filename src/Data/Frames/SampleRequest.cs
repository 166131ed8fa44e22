namespace Ogive.Data;

/// <summary>Which rows and columns of a table a model uses.</summary>
internal sealed record SampleRequest(string Formula)
{
    public string? Where { get; init; }

    public IReadOnlyList<string> By { get; init; } = [];

    public string? Weights { get; init; }

    public string? Cluster { get; init; }

    public string? ReplicatePrefix { get; init; }

    public IReadOnlyList<string> Cells { get; init; } = [];

    /// <summary>Keeps rows whose outcome is missing or non-finite, as a selection model must: they are the unselected.</summary>
    public bool KeepsMissingOutcome { get; init; }
}
