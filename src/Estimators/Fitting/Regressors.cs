using Ogive.Data;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A whitened design with the names of its terms.</summary>
internal sealed record Regressors(WhitenedDesign Design, string[] Terms, string[] CollinearTerms)
{
    public static Regressors Create(WeightedSample sample, IReadOnlyList<DesignColumn> columns, bool hasIntercept,
        int spareColumns)
    {
        Limits.RequireMemory(sample.Rows, (2 * columns.Count) + spareColumns, "The model", "use fewer rows or terms");
        double[][] values = [.. columns.Select((column, j) => hasIntercept && j == 0 ? [] : column.Values)];
        var design =
            WhitenedDesign.Create(sample.Device, sample.Host, values, hasIntercept, sample.Weights, sample.Total, spareColumns);
        List<string> terms = [], collinear = [];
        for (var j = 0; j < columns.Count; j++)
            (terms.Count < design.Columns && design.Kept[terms.Count] == j ? terms : collinear).Add(columns[j].Name);
        return new Regressors(design, [.. terms], [.. collinear]);
    }

    /// <summary>
    /// Shrinks the host's copy of the columns that the design was made from, for a sample that owns them. From here on a
    /// quantile fit reads only a few of its rows.
    /// </summary>
    public void PackOriginals(IReadOnlyList<DesignColumn> columns)
    {
        for (var j = 0; j < columns.Count; j++)
        {
            if (columns[j].Pack() is { } packed && Array.IndexOf(Design.Kept, j) is >= 0 and var kept)
                Design.Originals[kept] = Design.Originals[kept] with { Values = [], Lookup = packed.At };
        }
    }

    public void WarnOfCollinearTerms(List<string> warnings)
    {
        if (CollinearTerms.Length > 0)
            warnings.Add($"Dropped as collinear with earlier terms: {Wording.List(CollinearTerms, most: 50)}.");
    }
}
