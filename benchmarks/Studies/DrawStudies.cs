namespace Ogive.Benchmarks;

/// <summary>Shows that more draws cost memory only for their stored estimates.</summary>
internal sealed class DrawMemoryStudy : Study
{
    private const int Terms = 8;

    public override string Name => "memory";

    public override string Description => "Peak memory at 1,000 and 100,000 draws.";

    public override void Run(Bench bench)
    {
        Console.WriteLine("| Draws | Peak MB | Stored estimates, MB | Time |\n| --- | --- | --- | --- |");
        var file = SyntheticData.File(bench, SyntheticData.CensusRows, Terms);
        foreach (var draws in (int[])[1_000, 100_000])
        {
            var run = bench.Ogive(threads: 2, "qr", file, "-f", SyntheticData.Formula(Terms), "--bootstrap", $"{draws}");
            Console.WriteLine($"| {draws:N0} | {run.PeakMegabytes:F1} | {SyntheticData.Megabytes(draws, Terms):F1} "
                + $"| {ComparisonTable.Time(run.Seconds("bootstrap"))} |");
        }
    }
}

/// <summary>Real data with real ties: an eighth of the earnings are zero, and every covariate is a dummy.</summary>
internal sealed class JtpaStudy : Study
{
    private const string Formula =
        "earnings ~ hsorged + black + hispanic + married + wkless13 + age2225 + age2629 + age3035 + age3644"
        + " + age4554 + class_tr + ojt_jsa + f2sms | training ~ offer";

    public override string Name => "jtpa";

    public override string Description => "10,000 draws of the JTPA men's model at 17 quantiles. Needs ../shared/data/jtpa.csv.";

    public override void Run(Bench bench)
    {
        foreach (var threads in (int[])[2, 1])
        {
            var run = bench.Ogive(threads, "qte", Path.Combine(Bench.Root, "..", "shared", "data", "jtpa.csv"), "-f", Formula,
                "--where", "male == 1",
                "--tau", "0.1:0.9:0.05", "--propensity", "constant", "--first-step", "outcome", "--series-order", "5",
                    "--bootstrap", "10000");
            Console.WriteLine(
                $"{threads} thread(s): {ComparisonTable.Time(run.Seconds("bootstrap"))}, peak {run.PeakMegabytes:F0} MB");
        }
    }
}
