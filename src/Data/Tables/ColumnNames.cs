namespace Ogive.Data;

/// <summary>Rules for matching the names a user types to the names in a file.</summary>
internal static class ColumnNames
{
    public static StringComparer Loose => StringComparer.OrdinalIgnoreCase;

    public static bool IsNumbered(string name, string prefix) =>
        name.Length > prefix.Length
        && name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)
        && !name.AsSpan(prefix.Length).ContainsAnyExceptInRange('0', '9');

    /// <summary>The positions count from 0.</summary>
    public static string Repeated(string name, int first, int second, string source) =>
        $"Columns {first + 1} and {second + 1} of {source} are both named {Wording.Quote(name)}; rename one of them.";

    public static InputException NotFound(string name, string source, IReadOnlyList<string> headers)
    {
        if (headers.Contains(name, Loose))
            return new InputException($"Column {Wording.Quote(name)} of {source} was not loaded; add it to ReadOptions.Columns.");

        var remedy = Wording.Nearest(name, headers) is { } nearest
            ? $"did you mean {Wording.Quote(nearest)}?"
            : $"choose from {Wording.List([.. headers.Select(Wording.Quote)])}.";
        return new InputException($"There is no column {Wording.Quote(name)} in {source}; {remedy}");
    }
}
