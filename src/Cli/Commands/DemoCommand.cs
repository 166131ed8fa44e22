using System.CommandLine;
using Ogive.Estimators;

namespace Ogive.Cli;

internal sealed class DemoCommand : OgiveCommand
{
    private const int Rows = 20_000;
    private const int Draws = 500;

    private readonly Option<string> rows, seed, bootstrap, threads;
    private readonly OutputFlags output;
    private readonly FigureFlags figures;
    private readonly Fitting fitting;

    public DemoCommand()
        : base("demo", "Simulate a training experiment, run qte, and show the estimates beside the truth.", "ogive demo")
    {
        rows = this.Value("--rows", "N", $"The people in the experiment. Default: {Rows}.");
        seed = this.Value("--seed", "N", "Fixes the data and the draws. Default: 1.");
        bootstrap = this.Value("--bootstrap", "B", $"The draws. Default: {Draws}.");
        threads = InferenceFlags.ThreadsFlag(this);
        output = new OutputFlags(this);
        figures = new FigureFlags(this);
        fitting = new Fitting(this);
    }

    public override void Run(ParseResult parsed, StandardStreams streams, CancellationToken cancellationToken)
    {
        var options = new QuantileTreatmentEffectOptions
        {
            Tau = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
            Bootstrap = InferenceFlags.DrawCount(parsed, bootstrap) ?? Draws,
            Seed = parsed.Long(seed) ?? 1,
            Threads = parsed.Count(threads, least: 1),
        };
        using var files = new OutputFiles();
        var destination = output.Reserve(parsed, streams, files);
        var figureFiles = figures.Reserve(parsed, files);

        var data = SimulatedData.Generate(
            SimulationModel.QuantileTreatmentEffects, parsed.Count(rows, least: 1) ?? Rows, options.Seed, cancellationToken);
        var result = fitting.Run(parsed, streams, options, progress =>
            QuantileTreatmentEffects.Fit(data.Table, data.Formula, options, progress, cancellationToken));
        var details = destination.Layout with { Truth = data.TrueCoefficient };
        destination.Write(result, details, cancellationToken);
        figureFiles.Write(result, details, cancellationToken);
    }
}
