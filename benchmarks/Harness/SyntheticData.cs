using System.Globalization;
using MathNet.Numerics.Distributions;
using Ogive.Data;

namespace Ogive.Benchmarks;

/// <summary>The benchmarks' data: an intercept, three dummies and standard normals, with heteroskedastic t(5) errors.</summary>
internal sealed class SyntheticData
{
    public const int CensusRows = 346_929;

    /// <summary>
    /// <paramref name="terms"/> counts the intercept, but not the treatment d that an experiment adds with its offer z.
    /// </summary>
    public SyntheticData(int rows, int terms, bool experiment = false)
    {
        var random = new Random(1);
        var x = Enumerable.Range(1, terms - 1).Select(_ => new double[rows]).ToArray();
        var (y, d, z) = (new double[rows], new double[rows], new double[rows]);
        for (var i = 0; i < rows; i++)
        {
            y[i] = 1;
            for (var j = 0; j < x.Length; j++)
            {
                x[j][i] = j < 3 ? random.NextDouble() < 0.5 - (0.15 * j) ? 1 : 0 : Math.Round(Normal.Sample(random, 0, 1), 6);
                y[i] += x[j][i] / (j + 1);
            }

            var error = StudentT.Sample(random, 0, 1, 5);
            y[i] += (1 + (0.5 * x[0][i]) + (0.2 * Math.Abs(x[^1][i]))) * error;
            if (experiment)
            {
                var resistance = Normal.Sample(random, 0, 1) - (0.3 * error);
                z[i] = random.NextDouble() < 1 / (1 + Math.Exp((0.3 * x[^1][i]) - (0.5 * x[0][i]))) ? 1 : 0;
                d[i] = resistance < (z[i] == 1 ? 0.8 : -0.8) ? 1 : 0;
                y[i] += d[i] * (1 + (0.3 * error));
            }

            y[i] = Math.Round(y[i], 6);
        }

        Columns = [("y", y), .. x.Select((values, j) => ($"x{j + 1}", values)), .. experiment ? new[] { ("d", d), ("z", z) }
            : []];
    }

    /// <summary>y, the covariates, then d and z if there are any.</summary>
    public (string Name, double[] Values)[] Columns { get; }

    public Table Table => Table.FromColumns(Columns.Select(column => Column.FromNumbers(column.Name, column.Values)));

    public static string Formula(int terms, bool experiment = false) =>
        $"y ~ {string.Join(" + ", Enumerable.Range(1, terms - 1).Select(j => $"x{j}"))}{(experiment ? " | d ~ z" : "")}";

    public static double Megabytes(int rows, int terms) => rows * 8e-6 * terms;

    public static string File(Bench bench, int rows, int terms, bool experiment = false) => bench.File(
        $"{(experiment ? "experiment" : "regression")}-{rows}x{terms}.csv", path =>
            WriteCsv(path, new SyntheticData(rows, terms, experiment).Columns));

    public static void WriteCsv(string path, IReadOnlyList<(string Name, double[] Values)> columns)
    {
        using var file = new StreamWriter(path);
        file.WriteLine(string.Join(',', columns.Select(column => column.Name)));
        for (var row = 0; row < columns[0].Values.Length; row++)
            file.WriteLine(string.Join(',', columns.Select(column => column.Values[row].ToString(CultureInfo.InvariantCulture))));
    }
}
