using System.CommandLine;
using Ogive.Estimators;

namespace Ogive.Cli;

/// <summary>The flags of a control function, and those of the distribution regression that follows it.</summary>
internal sealed class SelectorFlags(Command command, ControlFunctionOptions defaults, Option<string> tau)
{
    private readonly ThresholdFlags thresholds = new(command, defaults);
    private readonly Option<string> ties =
        command.Choice("--ties", defaults.Ties, "The rank given to tied values of the selector");
    private readonly Option<string> trim = command.Value("--trim", "C", "Model no outcome of a row whose selector is above C.");
    private readonly Option<string> censor =
        command.Value("--censor", "C", "Count a row as not selected when its selector is at most C. Default: 0.");
    private readonly Option<string> grid = command.Value(
        "--control-grid", "N", $"Thresholds for a selector with over 2,000 distinct values. Default: {defaults.ControlGrid}.");

    public TOptions Apply<TOptions>(ParseResult parsed, TOptions options)
        where TOptions : ControlFunctionOptions => thresholds.Apply(parsed, options) with
        {
            Tau = parsed.List(tau) ?? options.Tau,
            Ties = parsed.Choice<TieRule>(ties) ?? options.Ties,
            Trim = parsed.Number(trim),
            Censor = parsed.Number(censor) ?? options.Censor,
            ControlGrid = parsed.Count(grid, least: 3) ?? options.ControlGrid,
        };
}
