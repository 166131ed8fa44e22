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

    public void WarnOfCollinearTerms(List<string> warnings)
    {
        if (CollinearTerms.Length > 0)
            warnings.Add($"Dropped as collinear with earlier terms: {Wording.List(CollinearTerms, most: 50)}.");
    }
}
