using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The tables of a decomposition: one for two groups, or one for each statistic with the groups down it.</summary>
internal static class DecompositionGrids
{
    private static readonly string[] Headers = ["Observed", "Total", "Selection", "Composition", "Structure"];

    public static IEnumerable<string> Key(EstimationResult result)
    {
        var hasSelection = result.Estimates.Any(row => row.Quantity == "selection");
        yield return "Observed is a group's own statistic. Total is the model's difference from the base group, and the "
            + "sum of the parts.";
        yield return (hasSelection ? "Selection comes from who is selected, composition" : "Composition comes")
            + " from people's characteristics, and structure from what those earn.";
    }

    public static IEnumerable<Grid> Of(List<Estimate> estimates, List<HypothesisTest> tests, string column, string? baseGroup,
        IReadOnlyList<GroupDiagnostics> groups)
    {
        string Group(string? name) => name == baseGroup ? $"{name} (base)" : name ?? "";
        var rounding = Rounding.For(estimates.Exists(row => row.StandardError is not null)
            ? estimates.Where(row => row.Quantity == "total") : estimates.Where(row => row.Quantity == "observed"));

        // Two digits of an error are plenty, and let the five columns fit a page.
        if (rounding.Decimals > 0 && estimates.Exists(row => row.StandardError is not null))
            rounding = new Rounding(rounding.Decimals - 1);
        if (estimates.Select(row => row.Group).Where(name => name != baseGroup).Distinct().ToList() is [var only])
        {
            yield return CrossTable.Of($"{column} {only} against {baseGroup}", "", estimates.Where(row => row.Group == only),
                Statistic, row => Header(row.Quantity), rounding, Headers);
        }
        else
        {
            foreach (var statistic in estimates.GroupBy(Statistic))
                yield return CrossTable.Of(statistic.Key, column, statistic, row => Group(row.Group),
                    row => Header(row.Quantity), rounding, Headers);
        }

        var zero = tests.FindAll(test => test is { Name: "no_effect", Method: "ks" });
        yield return new Grid("Is the part zero at every quantile? p-value of the KS test",
            [new(column, CellKind.Text),
                .. zero.Select(test => Header(test.Quantity)).Distinct().Select(part => new GridColumn(part))],
            [[.. zero.GroupBy(test => test.Group)
                .Select(group => new GridRow([Group(group.Key), .. zero.Select(test => test.Quantity).Distinct()
                .Select(part => Numbers.PValue(group.FirstOrDefault(test => test.Quantity == part)?.PValue))]))]]);

        var share = new Rounding(3);
        var counts = new Grid("The groups",
            [new(column, CellKind.Text), new("Rows"), new("With outcome"), new("Share selected"),
                new("Kept by the base's rule")],
            [[.. groups.Select(group =>
                new GridRow([Group(group.Group), Numbers.Count(group.Rows), Numbers.Count(group.OutcomeRows),
                share.Format(group.SelectedShare), share.Format(group.RetainedShare)]))]]);
        yield return groups.Any(group => group.SelectedShare is not null) ? counts : counts.Select([0, 1], counts.Title);
    }

    private static string Header(string quantity) => char.ToUpperInvariant(quantity[0]) + quantity[1..];

    private static string Statistic(Estimate row) => row.Tau is { } tau ? $"Quantile {Numbers.Exact(tau)}"
        : row.Statistic == "mean" ? "Mean" : $"Gap {row.Statistic}";
}
