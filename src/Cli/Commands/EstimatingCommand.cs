using System.CommandLine;
using System.Diagnostics;
using Ogive.Data;
using Ogive.Estimators;
using Ogive.Reporting;

namespace Ogive.Cli;

/// <summary>
/// What every estimator's command does: flags in, the needed columns read, one library call, and the result out.
/// </summary>
internal abstract class EstimatingCommand<TOptions> : OgiveCommand, IShardedCommand
    where TOptions : EstimationOptions, new()
{
    private readonly Option<string> formula;
    private readonly SampleFlags sample;
    private readonly InferenceFlags inference;
    private readonly LongRunFlags longRun;
    private readonly OutputFlags output;
    private readonly FigureFlags figures;
    private readonly Fitting fitting;
    private readonly ReaderFlags reader;
    private readonly int sharedFlags;

    protected EstimatingCommand(string name, string description, string formulaShape, string example)
        : base(name, description, example)
    {
        formula = this.Value("--formula", "MODEL", $"The model: \"{formulaShape}\".");
        formula.Aliases.Add("-f");
        formula.Required = true;
        sample = new SampleFlags(this);
        inference = new InferenceFlags(this, Defaults);
        longRun = new LongRunFlags(this);
        output = new OutputFlags(this);
        figures = new FigureFlags(this);
        fitting = new Fitting(this);
        reader = new ReaderFlags(this);
        sharedFlags = Options.Count;
    }

    protected TOptions Defaults { get; } = new();

    public override void Run(ParseResult parsed, StandardStreams streams, CancellationToken cancellationToken) =>
        Run(parsed, mergeShards: null, streams, cancellationToken);

    public void Run(ParseResult parsed, int? mergeShards, StandardStreams streams, CancellationToken cancellationToken)
    {
        var model = parsed.GetRequiredValue(formula);
        var options = longRun.Apply(parsed, inference.Apply(parsed, sample.Apply(parsed, OwnOptions(parsed))), mergeShards);
        var reading = reader.Options(parsed) with
        {
            Columns = [.. NeededColumns(model, options).Distinct()],
            NumberedColumns = options.ReplicateWeights,
            Threads = options.Threads,
        };

        using var files = new OutputFiles(reader.Path(parsed, streams));
        var destination = output.Reserve(parsed, streams, files);
        var figureFiles = figures.Reserve(parsed, files);
        var drawsFile = inference.DrawsFile(parsed, options, files);
        if (longRun.SlurmJob(parsed, reader.Name(parsed), options, destination.Format) is { } job)
        {
            job.Run(streams);
            return;
        }

        var started = Stopwatch.GetTimestamp();
        var table = reader.Read(parsed, reading, streams, cancellationToken).HandOver();
        var readTime = Stopwatch.GetElapsedTime(started);
        var result = fitting.Run(parsed, streams, options, progress => Fit(table, model, options, progress, cancellationToken));
        if (options is { Checkpoint: { } folder, MergeShards: null })
            SavedCommand.Of(parsed, reader.Name(parsed), options.Shard?.Count ?? 1).Write(folder);

        var details = destination.Layout with
        {
            File = reader.Name(parsed),
            ReadOptions = table.ResolvedOptions ?? reading,
            ReadTime = readTime,
        };
        destination.Write(result, details, cancellationToken);
        drawsFile?.Write(writer => ResultWriter.WriteDraws(result, writer, cancellationToken), cancellationToken);
        figureFiles.Write(result, details, cancellationToken);
    }

    /// <summary>The defaults, with this estimator's own flags applied.</summary>
    protected abstract TOptions OwnOptions(ParseResult parsed);

    protected abstract EstimationResult Fit(
        Table table, string model, TOptions options, IProgress<DrawProgress>? progress, CancellationToken cancellationToken);

    protected virtual IEnumerable<string> NeededColumns(string model, TOptions options) =>
    [
        .. Formulas.VariablesOf(model),
        .. options.Where is null ? [] : Formulas.VariablesOfCondition(options.Where),
        .. options.By,
        .. new[] { options.Weights, options.Cluster }.OfType<string>(),
    ];

    protected Option<string> TauFlag(IEnumerable<double> standard) => this.Value(
        "--tau",
        "LIST",
        $"The quantiles, as 0.1,0.5,0.9 or from:to:step. Default: {string.Join(',', standard.Select(Numbers.Exact))}.");

    /// <summary>Moves the flags that a subclass added up beside the formula, where the help should show them.</summary>
    protected void ListOwnFlagsFirst()
    {
        for (var index = sharedFlags; index < Options.Count; index++)
        {
            var own = Options[index];
            Options.RemoveAt(index);
            Options.Insert(1 + index - sharedFlags, own);
        }
    }
}
