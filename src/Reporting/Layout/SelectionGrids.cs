using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The tables of a selection model: the global effects first, then the local objects.</summary>
internal static class SelectionGrids
{
    public static IEnumerable<Grid> Of(ILookup<string, Estimate> rows, List<HypothesisTest> tests, SelectionOptions options)
    {
        IEnumerable<Estimate> All(params string[] quantities) => quantities.SelectMany(quantity => rows[quantity]);
        static string Statistic(Estimate row) => row.Tau is { } tau ? $"Quantile {Numbers.Exact(tau)}" : "Mean";
        static string Rank(Estimate row) => $"v = {Numbers.Exact(row.V ?? 0)}";

        var contrast = All("asf", "ate", "att", "qsf", "qte", "qtt");
        yield return CrossTable.Of($"Effect of moving {options.Contrast} from {options.From} to {options.To}", "",
            contrast, Statistic,
            row => row.Quantity switch { "ate" or "qte" => "Effect", "att" or "qtt" => "On the treated", _ => $"At {row.Term}" },
            Rounding.For(contrast));
        yield return Bands(rows["qte"], rows["qtt"], options.Level);
        yield return TestGrid.Of(tests);

        var at = options.At is null ? "at the covariates' means" : $"at {options.At} and the other covariates' means";
        yield return CrossTable.Of($"Local structural functions, {at}", "", All("lasf", "lqsf"), Statistic, Rank,
            Rounding.For(All("lasf", "lqsf")));
        var slopes = All("ladf", "lqdf", "average_derivative");
        yield return CrossTable.Of($"Derivatives in {options.Derivative}", "", slopes, Statistic,
            row => row.V is null ? "Average over people" : Rank(row), Rounding.For(slopes));
        var local = DistributionLayout.AtFewThresholds(rows["ldsf"]).ToList();
        yield return CrossTable.Of("Local distribution function", "", local, DistributionLayout.ThresholdLabels(local),
            Rank, new Rounding(3));
    }

    private static Grid Bands(IEnumerable<Estimate> everyone, IEnumerable<Estimate> treated, double level)
    {
        var rounding = Rounding.For(everyone);
        var rows = everyone.Zip(treated).Where(pair => pair.First.BandLow is not null).Select(pair => new GridRow(
        [
            Numbers.Exact(pair.First.Tau ?? 0), rounding.Interval(pair.First.BandLow, pair.First.BandHigh),
            rounding.Interval(pair.Second.BandLow, pair.Second.BandHigh),
        ]));
        return new Grid($"{Numbers.Percent(level)} uniform bands of the quantile effects",
            [new("Quantile", CellKind.Text), new("Effect"), new("On the treated")], [[.. rows]]);
    }
}
