using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The order of a readable <c>mte</c> result, with its tests, diagnostics and notes.</summary>
internal static class MarginalLayout
{
    private static readonly Rounding Share = new(3);

    public static IEnumerable<Block> Of(EstimationResult result, MarginalTreatmentEffectOptions options)
    {
        yield return new Heading($"Marginal treatment effects of {result.Treatment} on {result.Outcome}");
        yield return new Notes([$"Model: {result.Formula}"]);
        foreach (var sample in result.Diagnostics)
        {
            if (sample.By is not null)
                yield return new Heading($"{string.Join(',', options.By)} = {sample.By}");
            Grid[] grids =
            [
                .. new MarginalGrids(result.Estimates.Where(row => row.By == sample.By), options).All(),
                Tests(result.Tests.Where(test => test.By == sample.By).ToList()),
                Power(sample.Marginal?.InstrumentPower ?? []),
            ];
            foreach (var grid in grids.Where(grid => grid.Rows.Any()))
                yield return grid;
            yield return new Notes([.. sample.Marginal is { } found ? Findings(found) : [], .. ResultNotes.OfGroup(sample)]);
        }

        if (options.By.Count > 0)
            yield return new Heading("All groups");
        yield return new Notes([.. Method(result, options), .. ResultNotes.OfRun(result)]);
    }

    public static Grid Truth(SimulatedData data)
    {
        double[] levels = [0.1, 0.25, 0.5, 0.75, 0.9];
        return new Grid(
            $"True marginal effects, with v down and tau across (the mean effect is that at 0.5), of: {data.Formula}",
            [new("v", CellKind.Text), .. levels.Select(tau => new GridColumn(Numbers.Exact(tau)))],
            [[.. levels.Select(v =>
                new GridRow([Numbers.Exact(v), .. levels.Select(tau => Share.Format(data.TrueMarginalEffect(v, tau)))]))]]);
    }

    /// <summary>The tests of each rank's quantile curve are left to the JSON result.</summary>
    private static Grid Tests(List<HypothesisTest> tests) => new(
        "Tests",
        [new("Null hypothesis", CellKind.Text), new("Wald"), new("df"), new("p-value"), new("KS p-value"), new("CvM p-value")],
        [[.. tests.Where(test => test.V is null).GroupBy(test => (test.Quantity, test.Population, test.Name)).Select(same =>
        {
            var (first, wald) = (same.First(), same.FirstOrDefault(test => test.Method == "wald"));
            string Chance(string method) => same.FirstOrDefault(test => test.Method == method) is { } test
                ? Numbers.PValue(test.PValue) : "";
            var subject = wald is null ? $"{first.Quantity.ToUpperInvariant()} {first.Population}".TrimEnd() + ": " : "";
            return new GridRow(
            [
                MarginalGrids.Words(subject + first.Name), wald is null ? "" : new Rounding(1).Format(wald.Statistic),
                $"{wald?.DegreesOfFreedom}", Chance("wald"), Chance("ks"), Chance("cvm"),
            ]);
        })]]);

    private static Grid Power(IReadOnlyList<PropensitySpread> spreads) => new(
        "Where the instruments have power: the propensity, by decile of its value at their means",
        [new("Decile", CellKind.Text), new("Baseline"), new("Least"), new("25%"), new("Median"), new("75%"), new("Greatest")],
        [[.. spreads.Select(spread => new GridRow(
            [Numbers.Count(spread.Decile), Share.Format(spread.Baseline),
                .. spread.Quartiles.Select(value => Share.Format(value))]))]]);

    private static IEnumerable<string> Findings(MarginalDiagnostics found)
    {
        yield return $"Common support of the propensity: {Share.Format(found.SupportLow)} to "
            + $"{Share.Format(found.SupportHigh)}. Weight outside it: "
            + string.Join(", ", found.WeightOutsideSupport.Select(part =>
                $"{part.Key} {Numbers.Percent(Math.Round(part.Value, 3) + 0.0)}")) + ".";
        yield return $"Instruments: robust joint F {new Rounding(1).Format(found.InstrumentF)}"
            + (found.SplineKnots is { } knots
                ? $"; splines have {Numbers.Count(knots, "interior knot")}, by cross-validation." : ".");
        if (found.Order is { } order)
        {
            yield return $"Series: order {order}" + (found.CrossValidation.Count > 0 ? ", by cross-validation" : "")
                + (found.KnotValues.Count > 0
                    ? $"; knots at {string.Join(", ", found.KnotValues.Select(knot => Share.Format(knot)))}." : ".");
        }

        if (found is { Bandwidth: { } bandwidth, RobinsonBandwidth: { } robinson })
            yield return $"Bandwidths: {Numbers.Brief(bandwidth)} for the curves, {Numbers.Brief(robinson)} for Robinson's "
                + "step.";
    }

    private static IEnumerable<string> Method(EstimationResult result, MarginalTreatmentEffectOptions options)
    {
        var isLocal = options.Method == MarginalTreatmentEffectMethod.LocalIv;
        yield return $"Method: {Choices.Name(options.Method)}, with {Choices.Name(options.Propensity)} propensity"
            + (isLocal ? $", {Choices.Name(options.Kernel)} kernel and averages over the {Choices.Name(options.Support)} "
                + "support." : ".");
        yield return $"Curves are at the covariates' means{(options.At is null ? "" : $", but for {options.At}")}. A low v "
            + "is eager for treatment.";
        if (result.Estimates.Any(row => row.Extrapolated))
            yield return "Values marked ! are extrapolated: they lean on ranks outside the common support.";
        if (isLocal && result.Diagnostics.All(sample => sample.Draws is null))
            yield return "Averages and quantiles have errors only with --bootstrap or --replicate-weights.";
    }
}
