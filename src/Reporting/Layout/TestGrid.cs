using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The p-values of the tests about whole curves: null hypotheses across, and curves and statistics down.</summary>
internal static class TestGrid
{
    public static Grid Of(IReadOnlyList<HypothesisTest> tests)
    {
        var hypotheses = tests.Select(test => test.Name).Distinct().ToList();
        var rows = tests.GroupBy(test => (test.Quantity, test.Term, test.Method)).Select(row => new GridRow(
        [
            row.Key.Quantity == "coefficient" ? $"{row.Key.Term}" : $"{Words(row.Key.Quantity)} {row.Key.Term}".TrimEnd(),
            row.Key.Method switch { "ks" => "KS", "cvm" => "CvM", var other => other },
            .. hypotheses.Select(name =>
                row.FirstOrDefault(test => test.Name == name) is { } test ? Numbers.PValue(test.PValue) : ""),
        ]));
        return new Grid(
            "Tests over all quantiles: p-value of each null hypothesis",
            [new("", CellKind.Text), new("Test", CellKind.Text), .. hypotheses.Select(name => new GridColumn(Words(name)))],
            [[.. rows]]);
    }

    private static string Words(string name) =>
        name == "qr" ? "Plain QR" : name == "qte" ? "Effect" : name == "qtt" ? "On the treated"
        : char.ToUpperInvariant(name[0]) + name[1..].Replace('_', ' ');
}
