using System.CommandLine;
using Ogive.Estimators;

namespace Ogive.Cli;

/// <summary>The flags that choose the rows and how they count.</summary>
internal sealed class SampleFlags(Command command)
{
    private readonly Option<string> where =
        command.Value("--where", "CONDITION", "Keep the rows where this holds, such as \"male == 1 & age < 55\".");
    private readonly Option<string[]> by =
        command.Values("--by", "COLUMNS", "Fit apart for each combination of these columns' values.");
    private readonly Option<string> weights = command.Value("--weights", "COLUMN", "Sampling weights.");
    private readonly Option<string> cluster =
        command.Value("--cluster", "COLUMN", "Cluster the errors, and the draws, by this column.");

    public T Apply<T>(ParseResult parsed, T options)
        where T : EstimationOptions => options with
        {
            Where = parsed.GetValue(where),
            By = parsed.Names(by),
            Weights = parsed.Name(weights),
            Cluster = parsed.Name(cluster),
        };
}
