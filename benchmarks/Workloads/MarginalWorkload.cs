using MathNet.Numerics.Distributions;

namespace Ogive.Benchmarks;

/// <summary>
/// Local IV draws at the paper's bandwidths. Ogive's draw also gives the quantiles, distributions and variances, which the
/// peer's leaves out. The figure that both report is the mean of the MTE at the nine deciles.
/// </summary>
internal sealed class MarginalWorkload : Workload
{
    private const int Terms = 8;
    private const int Draws = 400;

    public override string Name => "mte";

    public override string Unit => "a draw";

    public override double DesignMegabytes => SyntheticData.Megabytes(SyntheticData.CensusRows, Terms + 1);

    public static string[] Arguments(Bench bench, int rows, int draws) =>
    [
        "mte", File(bench, rows), "-f", SyntheticData.Formula(Terms, experiment: true), "--bandwidth", "0.35",
            "--robinson-bandwidth", "0.1",
        "--bootstrap", $"{draws}",
    ];

    public override Timing RunOgive(Bench bench, int threads) =>
        bench.MedianRun("bootstrap", threads, Arguments(bench, SyntheticData.CensusRows, Draws))
            .Timing("bootstrap", "mte", Draws);

    public override IReadOnlyList<Timing> RunPeers(Bench bench) =>
        Bench.Peers("Rscript", "marginal.R", File(bench, SyntheticData.CensusRows));

    /// <summary>
    /// The regression data, with a probit choice on a continuous instrument and a gain that falls with resistance.
    /// </summary>
    private static string File(Bench bench, int rows) => bench.File($"selection-{rows}x{Terms}.csv", path =>
    {
        var (columns, random) = (new SyntheticData(rows, Terms).Columns, new Random(2));
        var (y, d, z) = (columns[0].Values, new double[rows], new double[rows]);
        for (var i = 0; i < rows; i++)
        {
            var resistance = Normal.Sample(random, 0, 1);
            z[i] = Math.Round(Normal.Sample(random, 0, 1), 6);
            d[i] = resistance < (0.8 * z[i]) + (0.3 * columns[1].Values[i]) - (0.3 * columns[^1].Values[i]) ? 1 : 0;
            y[i] = Math.Round(y[i] + (0.2 * resistance) + (d[i] * (1 - (0.5 * resistance))), 6);
        }

        SyntheticData.WriteCsv(path, [.. columns, ("d", d), ("z", z)]);
    });
}

/// <summary>Checks that ten times the rows costs local IV at most twelve times the time.</summary>
internal sealed class MarginalScalingStudy : Study
{
    private const int Draws = 32;
    private const double MostGrowth = 12;

    public override string Name => "mte-scaling";

    public override string Description => "Local IV's fit and draws on 346,929 rows and on ten times as many.";

    public override void Run(Bench bench)
    {
        var small = bench.MedianRun("bootstrap", threads: 2, MarginalWorkload.Arguments(bench, SyntheticData.CensusRows, Draws));
        var large =
            bench.MedianRun("bootstrap", threads: 2, MarginalWorkload.Arguments(bench, 10 * SyntheticData.CensusRows, Draws));
        Console.WriteLine($"| Phase | Time | At ten times the rows | Growth | At most {MostGrowth} |\n| --- | --- | --- | "
            + "--- | --- |");
        foreach (var phase in (string[])["fit", "bootstrap"])
        {
            var growth = large.Seconds(phase) / small.Seconds(phase);
            Console.WriteLine($"| {phase} | {ComparisonTable.Time(small.Seconds(phase))} | "
                + $"{ComparisonTable.Time(large.Seconds(phase))} "
                + $"| {growth:F1} | {(growth <= MostGrowth ? "yes" : "NO")} |");
        }
    }
}
