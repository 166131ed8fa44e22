using MathNet.Numerics.Distributions;

namespace Ogive.Benchmarks;

/// <summary>
/// The signed-weight search, with its restarts and errors, on data shaped like the 1998 paper's census. Nothing else solves
/// that problem, so the baseline is one plain quantile regression for each quantile.
/// </summary>
internal sealed class SignedWorkload : Workload
{
    private const int Terms = 8;

    public override string Name => "signed";

    public override double DesignMegabytes => SyntheticData.Megabytes(SyntheticData.CensusRows, Terms);

    public override Timing RunOgive(Bench bench, int threads) => bench.MedianRun("fit", threads, "qte", File(bench), "-f",
        SyntheticData.Formula(Terms - 1, experiment: true), "--method", "signed", "--tau", "0.1,0.25,0.5,0.75,0.9").Timing("fit");

    public override IReadOnlyList<Timing> RunPeers(Bench bench) => Bench.Peers("Rscript", "quantiles.R", Name, File(bench));

    private static string File(Bench bench) => bench.File("mothers.csv", path => SyntheticData.WriteCsv(path, Mothers()));

    /// <summary>Log income on two ages and four dummies. 6% comply, and the third who are always treated earn less.</summary>
    private static (string Name, double[] Values)[] Mothers()
    {
        var random = new Random(1);
        (string Name, double[] Values)[] columns =
            [.. "y x1 x2 x3 x4 x5 x6 d z".Split(' ').Select(name => (name, new double[SyntheticData.CensusRows]))];
        for (var i = 0; i < SyntheticData.CensusRows; i++)
        {
            var (age, schooling, type) = (random.Next(23, 36), random.NextDouble(), random.NextDouble());
            var (firstBirth, highSchool, college) =
                (random.Next(16, age - 2), schooling is > 0.2 and < 0.6 ? 1 : 0, schooling > 0.6 ? 1 : 0);
            var (minority, boy, z) = (random.NextDouble() < 0.2 ? 1 : 0, random.Next(2), random.Next(2));
            var d = type < 0.33 ? 1 : type < 0.39 ? z : 0;
            var y = 7.8 + (0.04 * age) + (0.03 * firstBirth) + (0.4 * highSchool) + (0.7 * college) - (0.4 * minority)
                - (0.08 * d) - (type < 0.33 ? 0.05 : 0) + ((0.6 + (0.2 * minority)) * StudentT.Sample(random, 0, 1, 5));
            double[] row = [Math.Round(y, 6), age, firstBirth, highSchool, college, minority, boy, d, z];
            for (var j = 0; j < row.Length; j++)
                columns[j].Values[i] = row[j];
        }

        return columns;
    }
}
