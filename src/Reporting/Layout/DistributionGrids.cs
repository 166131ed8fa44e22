using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Tables that set two groups side by side: compliers with and without treatment, or compliers and everyone.</summary>
internal static class DistributionGrids
{
    public static bool IsTestOfDistributions(HypothesisTest test) =>
        test.Name is "equal_distributions" or "y1_dominates" or "y0_dominates";

    public static Grid Quantiles(ILookup<string, Estimate> estimates) => SideBySide(
        "Compliers' outcome quantiles", "Quantile", row => Numbers.Exact(row.Tau ?? double.NaN), sharesScale: true,
        ("Untreated", estimates["quantile_y0"]), ("Treated", estimates["quantile_y1"]));

    public static Grid Distributions(ILookup<string, Estimate> estimates) => SideBySide(
        "Share of compliers with an outcome up to each value", "Value", row => Numbers.Brief(row.Y ?? double.NaN),
        sharesScale: true, ("Untreated", estimates["cdf_y0"]), ("Treated", estimates["cdf_y1"]));

    public static Grid CovariateMeans(ILookup<string, Estimate> estimates) => SideBySide(
        "Covariate means", "", row => row.Term ?? "", sharesScale: false,
        ("Compliers", estimates["complier_mean"]), ("Whole sample", estimates["sample_mean"]));

    public static Grid Tests(IEnumerable<HypothesisTest> tests) => new(
        "Tests of the compliers' outcome distributions",
        [new("Null hypothesis", CellKind.Text), new("KS distance"), new("p-value")],
        [[.. tests.Select(
            test => new GridRow([Hypothesis(test.Name), new Rounding(4).Format(test.Statistic), Numbers.PValue(test.PValue)]))]]);

    private static string Hypothesis(string name) => name switch
    {
        "y1_dominates" => "Treated dominates untreated",
        "y0_dominates" => "Untreated dominates treated",
        _ => "Equal distributions",
    };

    private static Grid SideBySide(string title, string keyHeader, Func<Estimate, string> key, bool sharesScale,
        (string Header, IEnumerable<Estimate> Rows) left, (string Header, IEnumerable<Estimate> Rows) right)
    {
        List<Estimate> all = [.. left.Rows, .. right.Rows];
        var (hasErrors, shared) = (all.Exists(row => row.StandardError is not null), Rounding.For(all));
        string[] Cells(Estimate row, Rounding rounding) =>
            hasErrors ? [rounding.Format(row.Value), rounding.Format(row.StandardError)] : [rounding.Format(row.Value)];
        GridColumn[] Columns(string header) => hasErrors ? [new(header), new("Std. error")] : [new(header)];
        var rows = left.Rows.Zip(right.Rows, (one, other) =>
        {
            var rounding = sharesScale ? shared : Rounding.For([one, other]);
            return new GridRow([key(one), .. Cells(one, rounding), .. Cells(other, rounding)]);
        });
        return new Grid(title, [new(keyHeader, CellKind.Text), .. Columns(left.Header), .. Columns(right.Header)], [[.. rows]]);
    }
}
