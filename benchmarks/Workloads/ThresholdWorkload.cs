namespace Ogive.Benchmarks;

/// <summary>
/// A logit at 100 thresholds. Ogive's time includes its standard errors, and the peer's has none. The objective is the mean
/// coefficient.
/// </summary>
internal sealed class ThresholdWorkload : Workload
{
    private const int Rows = 50_000;
    private const int Terms = 30;
    private const string Thresholds = "100";

    public override string Name => "dr";

    public override double DesignMegabytes => SyntheticData.Megabytes(Rows, Terms);

    public override Timing RunOgive(Bench bench, int threads) => bench
        .MedianRun("fit", threads, "dr", SyntheticData.File(bench, Rows, Terms), "-f", SyntheticData.Formula(Terms), "--grid", Thresholds)
        .Timing("fit", "coefficient");

    public override IReadOnlyList<Timing> RunPeers(Bench bench) =>
        Bench.Peers("python3", "thresholds.py", SyntheticData.File(bench, Rows, Terms), Thresholds);
}
