using Ogive.Data;

namespace Ogive.Reporting;

/// <summary>The numbers that describe a column, under the names that JSON and CSV share.</summary>
internal static class DescriptionFields
{
    // An unreadable column was not counted, and a zero would say that it was.
    public static readonly (string Name, Func<ColumnSummary, double?> Of)[] All =
    [
        ("missing", column => column.Problem is null ? column.Missing : null),
        ("distinct", column => column.Problem is null ? column.Distinct : null),
        ("min", column => column.Min), ("mean", column => column.Mean), ("max", column => column.Max),
    ];
}
