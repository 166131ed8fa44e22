using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Readable accounts of data.</summary>
internal static class DataLayout
{
    private const int MostLevels = 12;

    public static IEnumerable<Block> Description(Table table, string? file)
    {
        var columns = table.Describe();
        var size = $"{Numbers.Count(table.RowCount, "row")}, {Numbers.Count(columns.Count, "column")}";
        yield return new Grid(
            $"Contents of {(file == "-" ? "standard input" : file ?? "the table")}: {size}",
            [
                new("Column", CellKind.Text), new("Type", CellKind.Text), new("Missing"), new("Distinct"),
                new("Min"), new("Mean"), new("Max"),
            ],
            [[.. columns.Select(Row)]]);

        List<string> notes =
        [
            .. columns.Where(column => column.Levels.Count > 0).Select(Levels),
            .. columns.Where(column => column.Problem is not null).Select(column => $"Unreadable: {column.Problem}"),
        ];
        if (notes.Count > 0)
            yield return new Notes(notes);
    }

    public static IEnumerable<Block> Truth(SimulatedData data)
    {
        double[] taus = [0.1, 0.25, 0.5, 0.75, 0.9];
        var rounding = new Rounding(1);
        yield return new Grid(
            $"True coefficients by quantile of: {data.Formula}",
            [new("", CellKind.Text), .. taus.Select(tau => new GridColumn(Numbers.Exact(tau)))],
            [[.. data.Terms.Select(term =>
                new GridRow([term, .. taus.Select(tau => rounding.Format(data.TrueCoefficient(term, tau)))]))]]);
    }

    private static GridRow Row(ColumnSummary column) => new(
    [
        column.Name, Choices.Name(column.Type),
        .. DescriptionFields.All.Select(field => field.Of(column) is { } number ? Numbers.Brief(number) : ""),
    ]);

    private static string Levels(ColumnSummary column) =>
        $"Levels of {column.Name}: {string.Join(", ", column.Levels.Take(MostLevels))}"
        + (column.Levels.Count > MostLevels ? $" and {Numbers.Count(column.Levels.Count - MostLevels)} more" : "");
}
