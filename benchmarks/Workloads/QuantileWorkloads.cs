namespace Ogive.Benchmarks;

/// <summary>
/// Point estimates on a million rows. Ogive's time includes its standard errors, and the peers' times have none.
/// </summary>
internal abstract class PointWorkload(string name, string taus) : Workload
{
    private const int Rows = 1_000_000;
    private const int Terms = 20;

    public override string Name => name;

    public override double DesignMegabytes => SyntheticData.Megabytes(Rows, Terms);

    protected virtual string Phase => "fit";

    public override Timing RunOgive(Bench bench, int threads) => bench
        .MedianRun(Phase, threads, "qr", SyntheticData.File(bench, Rows, Terms), "-f", SyntheticData.Formula(Terms), "--tau",
            taus).Timing(Phase);

    public override IReadOnlyList<Timing> RunPeers(Bench bench) =>
        Bench.Peers("Rscript", "quantiles.R", Name, SyntheticData.File(bench, Rows, Terms));
}

internal sealed class FitWorkload() : PointWorkload("fit", "0.5");

internal sealed class ProcessWorkload() : PointWorkload("process", "0.05:0.95:0.05");

internal sealed class ReadWorkload() : PointWorkload("read", "0.5")
{
    protected override string Phase => "read";
}

/// <summary>Exact draws. Ogive's time includes building its bands and the inference from the draws.</summary>
internal abstract class DrawWorkload(string name, string command, string taus, int draws) : Workload
{
    private const int Terms = 8;

    public override string Name => name;

    public override string Unit => "a draw";

    public override double DesignMegabytes => SyntheticData.Megabytes(SyntheticData.CensusRows, Terms + (IsExperiment ? 1 : 0));

    protected virtual string[] OwnFlags => [];

    private bool IsExperiment => command == "qte";

    public override Timing RunOgive(Bench bench, int threads) => bench.MedianRun("bootstrap", threads,
        [command, File(bench), "-f", SyntheticData.Formula(Terms, IsExperiment), "--tau", taus, "--bootstrap", $"{draws}",
            .. OwnFlags])
        .Timing("bootstrap", units: draws);

    public override IReadOnlyList<Timing> RunPeers(Bench bench) => Bench.Peers("Rscript", "quantiles.R", Name, File(bench));

    private string File(Bench bench) => SyntheticData.File(bench, SyntheticData.CensusRows, Terms, IsExperiment);
}

internal sealed class BootstrapWorkload() : DrawWorkload("bootstrap", "qr", "0.5", draws: 4000);

internal sealed class QteWorkload() : DrawWorkload("qte", "qte", "0.1,0.25,0.5,0.75,0.9", draws: 400)
{
    protected override string[] OwnFlags => ["--series-order", "3"];
}
