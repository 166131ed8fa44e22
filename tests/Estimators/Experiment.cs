using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Tests.Estimators;

/// <summary>The simulated training experiment, with ways to add to it.</summary>
internal static class Experiment
{
    public const string Covariates = "earnings ~ age + highschool + married";
    public const string Formula = Covariates + " | training ~ offer";

    public static Table Generate(int rows, long seed = 1) =>
        SimulatedData.Generate(SimulationModel.QuantileTreatmentEffects, rows, seed).Table;

    public static double[] Values(this Table table, string name) => table[name].Numbers.ToArray();

    /// <summary>Adds a column, or replaces the one of that name.</summary>
    public static Table With(this Table table, string name, Func<int, double> valueAt) => Table.FromColumns(
        [.. table.Columns.Where(column => column.Name != name),
            Column.FromNumbers(name, [.. Enumerable.Range(0, table.RowCount).Select(valueAt)])]);

    public static Table Take(this Table table, IEnumerable<int> rows) =>
        Table.FromColumns(table.Columns.Select(column =>
            Column.FromNumbers(column.Name, [.. rows.Select(row => column.Numbers.Span[row])])));

    public static IEnumerable<Estimate> Of(this EstimationResult result, string quantity) =>
        result.Estimates.Where(row => row.Quantity == quantity);

    public static void AssertClose(IEnumerable<double?> expected, IEnumerable<double?> actual, double tolerance)
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected, actual, (a, b) => a == b || Math.Abs(a - b ?? double.NaN) <= tolerance * Math.Abs(a ?? 0));
    }
}
