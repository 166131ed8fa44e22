using System.CommandLine;

namespace Ogive.Cli;

/// <summary>A flag as the user typed it, so that it can be given again to a shard or a merge.</summary>
internal sealed record GivenFlag(string Name, IReadOnlyList<string> Values)
{
    public static List<GivenFlag> AllOf(ParseResult parsed) =>
    [
        .. parsed.CommandResult.Command.Options.Where(parsed.Has)
            .Select(flag => new GivenFlag(flag.Name, [.. parsed.GetResult(flag)?.Tokens.Select(token => token.Value) ?? []])),
    ];

    /// <summary>A value is joined to the name, so that it can never be read as another flag.</summary>
    public IEnumerable<string> Arguments() =>
        Values.Count == 0 ? [Name] : Values.SelectMany(value => value.Length == 0 ? new[] { Name, value } : [$"{Name}={value}"]);
}
