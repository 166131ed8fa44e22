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

    // Debian's python3-sklearn is seen only by the system's interpreter, which need not be first on the path.
    private static string Python =>
        Environment.GetEnvironmentVariable("PYTHON") ?? (File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3");

    public override Timing RunOgive(Bench bench, int threads) => bench
        .MedianRun("fit", threads, "dr", SyntheticData.File(bench, Rows, Terms), "-f", SyntheticData.Formula(Terms),
            "--grid", Thresholds)
        .Timing("fit", "coefficient");

    public override IReadOnlyList<Timing> RunPeers(Bench bench) =>
        Bench.Peers(Python, "thresholds.py", SyntheticData.File(bench, Rows, Terms), Thresholds);
}
