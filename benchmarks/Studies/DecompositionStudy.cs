using MathNet.Numerics.Distributions;

namespace Ogive.Benchmarks;

/// <summary>
/// A decomposition the size of one sex in "Decomposing Real Wage Changes in the United States", with its terms. Annual hours
/// are weeks times weekly hours, so they heap at 2,080 and take hundreds of other values in each year.
/// </summary>
internal sealed class DecompositionStudy : Study
{
    private const int Years = 41;
    private const int RowsInYear = 45_000;
    private const int Draws = 2;
    private const string Formula = "log_wage ~ C(education) * (age + I(age^2)) + married + nonwhite + C(region)"
        + " | hours ~ children + members + young_child + unrelated";

    public override string Name => "decomposition";

    public override string Description => "Time and memory for 41 years of 45,000 people with annual hours.";

    public override void Run(Bench bench)
    {
        var file = bench.File($"wages-{Years}x{RowsInYear}.csv", path => SyntheticData.WriteCsv(path, People()));
        Console.WriteLine("| Draws | Logits in a fit | The estimate | A draw | Peak MB |\n| --- | --- | --- | --- | --- |");
        foreach (var draws in (int[])[0, Draws])
        {
            string[] inference = draws > 0 ? ["--bootstrap", $"{draws}"] : [];
            var run = bench.Ogive(threads: 2, ["decompose", file, "-f", Formula, "--group", "year", .. inference]);
            var diagnostics = run.Result.GetProperty("diagnostics");
            var logits = diagnostics.GetProperty("groups").EnumerateArray()
                .Sum(year =>
                    year.GetProperty("control_thresholds").GetInt32() + diagnostics.GetProperty("thresholds").GetArrayLength());
            Console.WriteLine($"| {draws} | {logits:N0} | {ComparisonTable.Time(run.Seconds("fit"))} "
                + $"| {(draws > 0 ? ComparisonTable.Time(run.Seconds("bootstrap") / draws) : "")} | {run.PeakMegabytes:F0} |");
        }
    }

    private static (string Name, double[] Values)[] People()
    {
        string[] names =
            ["year", "log_wage", "hours", "age", "education", "married", "nonwhite", "region", "children", "members",
                "young_child", "unrelated"];
        var (columns, random) = (Array.ConvertAll(names, name => (name, new double[Years * RowsInYear])), new Random(1));
        for (var row = 0; row < Years * RowsInYear; row++)
        {
            foreach (var (j, value) in Person(row / RowsInYear, random).Index())
                columns[j].Item2[row] = value;
        }

        return columns;
    }

    private static double[] Person(int year, Random random)
    {
        int Chance(double probability) => random.NextDouble() < probability ? 1 : 0;
        var (age, education) = (random.Next(24, 66), Binomial.Sample(random, 0.45 + (0.005 * year), 3));
        var (married, nonwhite, region, unrelated) = (Chance(0.65), Chance(0.18), random.Next(4), Chance(0.06));
        var children = Poisson.Sample(random, age < 50 ? 0.6 + (0.8 * married) : 0.3);
        var youngChild = children > 0 && age < 42 ? Chance(0.45) : 0;
        var taste = Normal.Sample(random, 0, 1);
        var attachment = taste + 0.1 + (0.012 * year) + (0.25 * education) - (0.1 * children) - (0.4 * youngChild);
        var weeks = attachment > 0.75 ? 52 : Math.Ceiling(52 * Math.Max(0, attachment) / 0.75);
        var weekly = Chance(0.5) == 1 ? 40 : Math.Clamp(Math.Round(28 + (7 * attachment) + Normal.Sample(random, 0, 10)), 1, 99);
        var wage = 1.6 + ((0.15 + (0.003 * year)) * education) + (0.04 * age) - (0.0004 * age * age) + (0.05 * married)
            - (0.08 * nonwhite) + (0.02 * region) + (0.15 * taste) + (0.4 * StudentT.Sample(random, 0, 1, 8));
        return
        [
            1976 + year, weeks > 0 ? Math.Round(wage, 4) : double.NaN, weeks * weekly, age, education, married, nonwhite, region,
            children, 1 + married + children + unrelated + Chance(0.15), youngChild, unrelated,
        ];
    }
}
