using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Cli;

/// <summary>The flags of a distribution regression.</summary>
internal sealed class ThresholdFlags(Command command, ThresholdOptions defaults)
{
    private readonly Option<string> thresholds =
        command.Value("--thresholds", "LIST",
            "The outcome's values at which its distribution is fitted, as 1,2,3 or from:to:step.");
    private readonly Option<string> grid =
        command.Value("--grid", "N", $"Use this many evenly spaced quantiles as thresholds. Default: {defaults.Grid}.");
    private readonly Option<string> link = command.Choice("--link", defaults.Link, "The outcome's model at each threshold");

    public TOptions Apply<TOptions>(ParseResult parsed, TOptions options)
        where TOptions : ThresholdOptions => parsed.GetValue(thresholds) is not null && parsed.GetValue(grid) is not null
        ? throw new InputException("--thresholds and --grid both choose the thresholds; give only one.")
        : options with
        {
            Thresholds = parsed.List(thresholds),
            Grid = parsed.Count(grid, least: 2) ?? options.Grid,
            Link = parsed.Choice<BinaryLink>(link) ?? options.Link,
        };
}
