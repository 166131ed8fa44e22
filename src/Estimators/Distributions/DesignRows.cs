using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A model's named regressors, read a chunk of rows at a time. They vary if each draw has values of its own.</summary>
internal sealed record DesignRows(string[] Names, bool HasIntercept, RowSource Source, bool Varies = false)
{
    public static DesignRows Of(Design design, int rows)
    {
        var (names, columns) = (new string[design.Columns.Count], new HostColumn[design.Columns.Count]);
        for (var j = 0; j < names.Length; j++)
        {
            var column = design.Columns[j];
            (names[j], columns[j]) = (column.Name, column.IsOnes ? HostColumn.Ones : new HostColumn(column.Values));
        }

        return new DesignRows(names, design.HasIntercept, RowSource.Of(rows, columns));
    }

    /// <summary>The listed rows, or all for null.</summary>
    public DesignRows Take(int[]? rows) => this with { Source = Source.Take(rows) };
}
