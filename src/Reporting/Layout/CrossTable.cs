using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Estimates with one key down and another across, each with its standard error beside it.</summary>
internal static class CrossTable
{
    /// <summary>
    /// Rows and columns come in the order of the estimates. Each row is rounded by itself unless told otherwise.
    /// </summary>
    public static Grid Of(string title, string corner, IEnumerable<Estimate> estimates, Func<Estimate, string> down,
        Func<Estimate, string> across, Rounding? common = null, IEnumerable<string>? columnOrder = null)
    {
        var all = estimates.ToList();
        var present = all.Select(across).Distinct().ToList();
        var columns = columnOrder?.Intersect(present).ToList() ?? present;
        var rows = all.GroupBy(down).Select(row =>
        {
            var (rounding, cells) = (common ?? Rounding.For(row), row.ToLookup(across));
            return new GridRow([row.Key, .. columns.Select(column => Cell(cells[column].FirstOrDefault(), rounding))]);
        });
        return new Grid(all.Exists(row => row.StandardError is not null) ? $"{title} (standard errors in parentheses)" : title,
            [new(corner, CellKind.Text), .. columns.Select(column => new GridColumn(column))], [[.. rows]]);
    }

    private static string Cell(Estimate? estimate, Rounding rounding) => estimate is null ? ""
        : rounding.Format(estimate.Value) + (estimate.StandardError is { } error ? $" ({rounding.Format(error)})" : "");
}
