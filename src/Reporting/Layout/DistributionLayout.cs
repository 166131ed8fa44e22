using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The readable results of <c>dr</c>, <c>selection</c> and <c>decompose</c>.</summary>
internal static class DistributionLayout
{
    private const int MostThresholdsShown = 5;

    public static IEnumerable<Block> Of(EstimationResult result, ThresholdOptions options)
    {
        yield return new Heading(options switch
        {
            DecompositionOptions { Group: var column } => $"Decomposition of {result.Outcome} by {column}",
            SelectionOptions => $"Structural functions of {result.Outcome}, corrected for selection",
            _ => $"Distribution regression of {result.Outcome}",
        });
        yield return new Notes(
            [$"Model: {result.Formula}", .. options is DecompositionOptions ? DecompositionGrids.Key(result) : []]);

        foreach (var sample in result.Estimates.GroupBy(row => row.By))
        {
            // The difference between two samples has no diagnostics of its own, and shares their base.
            var diagnostics = result.Diagnostics.FirstOrDefault(own => own.By == sample.Key);
            if (sample.Key is not null)
                yield return new Heading(diagnostics is null ? Difference(result) : Named(result, sample.Key));
            var tests = result.Tests.Where(test => test.By == sample.Key).ToList();
            var grids = options switch
            {
                DecompositionOptions { Group: var column } => DecompositionGrids.Of([.. sample], tests, column ?? "",
                    (diagnostics ?? result.Diagnostics[0]).Distribution?.Base, diagnostics?.Distribution?.Groups ?? []),
                SelectionOptions selection => SelectionGrids.Of(sample.ToLookup(row => row.Quantity), tests, selection),
                _ => Regression([.. sample], tests),
            };
            foreach (var grid in grids.Where(grid => grid.Rows.Any()))
                yield return grid;
            if (diagnostics is not null)
                yield return new Notes([.. About(diagnostics.Distribution, options), .. ResultNotes.OfGroup(diagnostics)]);
        }

        if (options.By.Count > 0)
            yield return new Heading("All groups");
        yield return new Notes([.. ResultNotes.OfRun(result)]);
    }

    /// <summary>The estimates at a few evenly spread thresholds, since a table has no room for hundreds.</summary>
    public static IEnumerable<Estimate> AtFewThresholds(IEnumerable<Estimate> estimates)
    {
        var all = estimates.Select(row => row.Y).Distinct().ToList();
        var shown = all.Count <= MostThresholdsShown ? all
            : [.. Enumerable.Range(0, MostThresholdsShown)
                .Select(k => all[((2 * k) + 1) * all.Count / (2 * MostThresholdsShown)])];
        return estimates.Where(row => shown.Contains(row.Y));
    }

    /// <summary>Labels thresholds with as few digits as tell them apart.</summary>
    public static Func<Estimate, string> ThresholdLabels(IEnumerable<Estimate> estimates)
    {
        var values = estimates.Select(row => row.Y ?? 0).Distinct().ToList();
        Func<double, string> label = values.Select(Numbers.Brief).Distinct().Count() == values.Count ? Numbers.Brief
            : Numbers.Exact;
        return row => $"y <= {label(row.Y ?? 0)}";
    }

    private static string Named(EstimationResult result, string? by) => $"{string.Join(',', result.Options.By)} = {by}";

    private static string Difference(EstimationResult result) =>
        $"The gap: {Named(result, result.Diagnostics[0].By)} minus {Named(result, result.Diagnostics[^1].By)}";

    private static IEnumerable<Grid> Regression(List<Estimate> estimates, List<HypothesisTest> tests)
    {
        var shown = AtFewThresholds(estimates).ToList();
        yield return CrossTable.Of("Coefficients by threshold", "", shown, row => row.Term ?? "Distribution function",
            ThresholdLabels(shown));
        yield return TestGrid.Of(tests) with { Title = "Tests over all thresholds: p-value of each null hypothesis" };
    }

    private static IEnumerable<string> About(DistributionDiagnostics? diagnostics, ThresholdOptions options)
    {
        if (diagnostics is not { Thresholds: [var lowest, ..] thresholds })
            yield break;
        yield return $"Outcome: a {Choices.Name(options.Link)} at {Numbers.Count(thresholds.Count, "threshold")} from "
            + $"{Numbers.Brief(lowest)} to {Numbers.Brief(thresholds[^1])}."
            + (thresholds.Count > MostThresholdsShown && options is not DecompositionOptions
                ? " Formats csv and json list them all." : "");
        if (options is DistributionRegressionOptions)
            yield return "A positive coefficient makes the outcome more likely to lie at or below the threshold.";
        if (options is not ControlFunctionOptions control || diagnostics.Groups is not [{ SelectedShare: { } share } first, ..])
            yield break;
        yield return $"Control function V: the selector's conditional rank, with ties at their "
            + $"{Choices.Name(control.Ties)} value.";
        yield return $"Selected: a selector above {Numbers.Brief(control.Censor)}"
            + (control.Trim is { } trim ? $", trimmed above {Numbers.Brief(trim)}." : ".");
        if (diagnostics.Groups.Count == 1)
            yield return $"Share selected: {new Rounding(3).Format(share)}, with "
                + $"{Numbers.Count(first.OutcomeRows, "outcome")} modelled.";
        if (diagnostics.ContrastBandwidth is { } bandwidth)
            yield return $"The treated are weighted by a biweight kernel with bandwidth {Numbers.Brief(bandwidth)}.";
    }
}
