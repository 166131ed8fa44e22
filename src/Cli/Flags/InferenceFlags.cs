using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;
using Ogive.Reporting;

namespace Ogive.Cli;

/// <summary>The flags for errors, intervals and draws, and for where they are computed.</summary>
internal sealed class InferenceFlags
{
    private const int DrawLimit = 10_000_000;

    private readonly Option<string> level, bootstrap, weights, method, seed, replicates, scale, draws, threads, device;

    public InferenceFlags(Command command, EstimationOptions defaults)
    {
        level = command.Value("--level", "P", $"The coverage of intervals and bands. Default: {Numbers.Exact(defaults.Level)}.");
        bootstrap =
            command.Value("--bootstrap", "B", "Take errors, uniform bands and tests from B draws. Default: analytic errors.");
        weights = command.Choice("--bootstrap-weights", defaults.BootstrapWeights, "A draw's weights");
        method =
            command.Choice("--bootstrap-method", defaults.BootstrapMethod, "Refit every step, or approximate from the scores");
        seed = command.Value("--seed", "N", $"Fixes the draws. Default: {defaults.Seed}.");
        replicates = command.Value("--replicate-weights", "PREFIX", "Take errors from the columns named PREFIX and digits.");
        scale =
            command.Value("--replicate-scale", "X", "Multiplies the replicates' sum of squares. Default: 1 over their number.");
        draws = DrawsFlag(command);
        threads = ThreadsFlag(command);
        device = DeviceFlag(command);
    }

    public static Option<string> ThreadsFlag(Command command) =>
        command.Value("--threads", "N", "The most threads to use. Results do not depend on it. Default: all processors.");

    public static Option<string> DrawsFlag(Command command) =>
        command.Value("--draws", "FILE", "Save every draw or replicate as CSV.");

    public static Option<string> DeviceFlag(Command command) =>
        command.Choice("--device", ComputeDevice.Auto, "Where to compute");

    public static int? DrawCount(ParseResult parsed, Option<string> flag) => parsed.Count(flag, least: 0, DrawLimit);

    public T Apply<T>(ParseResult parsed, T options)
        where T : EstimationOptions
    {
        parsed.Require(weights, bootstrap);
        parsed.Require(method, bootstrap);
        parsed.Require(scale, replicates);
        return options with
        {
            Level = parsed.Number(level) ?? options.Level,
            Bootstrap = DrawCount(parsed, bootstrap) ?? options.Bootstrap,
            BootstrapWeights = parsed.Choice<BootstrapWeights>(weights) ?? options.BootstrapWeights,
            BootstrapMethod = parsed.Choice<BootstrapMethod>(method) ?? options.BootstrapMethod,
            Seed = parsed.Long(seed) ?? options.Seed,
            ReplicateWeights = parsed.Name(replicates),
            ReplicateScale = parsed.Number(scale),
            Threads = parsed.Count(threads, least: 1),
            Device = parsed.Choice<ComputeDevice>(device) ?? options.Device,
        };
    }

    public OutputFile? DrawsFile(ParseResult parsed, EstimationOptions options, OutputFiles files)
    {
        if (parsed.GetValue(draws) is not { } path)
            return null;
        return Fitting.HasDraws(options)
            ? files.Reserve(draws.Name, path)
            : throw new InputException("--draws would have nothing to save; add --bootstrap or --replicate-weights.");
    }
}
