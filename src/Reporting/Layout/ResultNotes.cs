using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>
/// The notes beneath the tables. Each starts with a word of ours, so no user's text ever begins a line of markup.
/// </summary>
internal static class ResultNotes
{
    public static IEnumerable<string> OfGroup(Diagnostics sample)
    {
        if (sample.By is not null)
            yield return $"Rows in this group: {Numbers.Count(sample.RowsUsed)}.";
        if (sample.Clusters is { } clusters)
            yield return $"Clusters: {Numbers.Count(clusters)}.";
        if (sample.CollinearTerms.Count > 0)
            yield return $"Left out as collinear: {string.Join(", ", sample.CollinearTerms)}.";
        if (sample.NonUniqueTau.Count > 0)
            yield return $"Quantiles with several solutions: {string.Join(", ", sample.NonUniqueTau.Select(Numbers.Exact))}.";

        if (sample.Compliers is { } compliers)
        {
            var share = new Rounding(3);
            yield return $"Instrument: robust first-stage F {new Rounding(1).Format(compliers.FirstStageF)}; "
                + $"propensity from {share.Format(compliers.PropensityMin)} to {share.Format(compliers.PropensityMax)}"
                + (compliers.InstrumentFlipped ? "; flipped, because it lowers take-up." : ".");
            if (compliers.Searches.Count > 0)
            {
                yield return "Starts that reached the best objective: " + string.Join("; ", compliers.Searches
                    .Select(search => $"{search.StartsAtBest} of {search.Starts} at {Numbers.Exact(search.Tau)}")) + ".";
            }
            else if (compliers.SeriesOrder is { } order)
            {
                yield return $"First step: order {order}"
                    + (compliers.CrossValidation.Count > 0 ? ", by cross-validation" : "")
                    + $"; {Numbers.Count(compliers.NegativeWeightRows, "negative weight")} counted as zero.";
            }
        }

        if (sample.Draws is { Failed: > 0 } failed)
        {
            yield return $"Failed draws, left out: {Numbers.Count(failed.Failed)} of {Numbers.Count(failed.Count)} "
                + $"({Counts(failed.FailureCauses)}).";
        }

        if (sample.Draws is { UnidentifiedTerms.Count: > 0 } draws)
            yield return $"Draws that did not identify a term: {Counts(draws.UnidentifiedTerms)}.";
    }

    public static IEnumerable<string> OfRun(EstimationResult result)
    {
        var (options, sample) = (result.Options, result.Sample);
        yield return $"Sample: {Numbers.Count(sample.RowsUsed)} of {Numbers.Count(sample.RowsRead, "row")}"
            + (options.Where is null ? "" : $", where {options.Where}")
            + (options.Weights is null ? "." : $", weighted by {options.Weights}.");
        var dropped = sample.Dropped.Where(cause => cause.Value > 0)
            .Select(cause => $"{Numbers.Count(cause.Value)} {Reason(cause.Key)}");
        if (string.Join(", ", dropped) is { Length: > 0 } reasons)
            yield return $"Rows dropped: {reasons}.";

        if (options is QuantileTreatmentEffectOptions { Method: not QuantileTreatmentEffectMethod.Projected } other)
        {
            yield return $"Method: {Choices.Name(other.Method)}, with {Choices.Name(other.Propensity)} propensity.";
        }
        else if (options is QuantileTreatmentEffectOptions effects)
        {
            yield return $"Method: {Choices.Name(effects.Method)}, with {Choices.Name(effects.Propensity)} propensity and "
                + $"{Choices.Name(effects.FirstStep)} first step"
                + (effects.SeriesCells.Count > 0 ? $" within cells of {string.Join(", ", effects.SeriesCells)}." : ".");
        }

        yield return $"Standard errors: {Errors(result)}.";
        if (result.Diagnostics.Any(group => group.Draws is { Approximate: true }))
            yield return "The draws are the multiplier approximation: they perturb the scores and do not refit the model.";
        if (result.Tests.Any(test => test.DegreesOfFreedom is null))
            yield return "KS is the Kolmogorov-Smirnov test, and CvM is the Cramer-von Mises test.";
        foreach (var warning in result.Warnings)
            yield return $"Warning: {warning}";
    }

    private static string Errors(EstimationResult result)
    {
        var options = result.Options;
        if (options.Shard is not null)
            return "none until the shards are merged";
        if (options.ReplicateWeights is { } prefix)
        {
            var count = result.Diagnostics.Select(group => group.Draws?.Count ?? 0).DefaultIfEmpty().Max();
            return $"from {Numbers.Count(count, "replicate weight")} with the prefix {prefix}"
                + (options.ReplicateScale is { } scale ? $", scale {Numbers.Brief(scale)}" : "");
        }

        if (options is ControlFunctionOptions { Bootstrap: 0 })
            return "none, since they need draws; add --bootstrap 200";

        if (options is QuantileTreatmentEffectOptions { Method: QuantileTreatmentEffectMethod.Unconditional, Bootstrap: 0 })
            return "none for the effects, which need --bootstrap";

        var source = options.Bootstrap == 0
            ? "analytic and robust"
            : $"from {Numbers.Count(options.Bootstrap, "bootstrap draw")} with {Choices.Name(options.BootstrapWeights)} weights "
                + FormattableString.Invariant($"and seed {options.Seed}");
        return options.Cluster is null ? source : $"{source}, clustered by {options.Cluster}";
    }

    private static string Reason(string cause) => cause switch
    {
        "where" => "by the condition",
        "trim_propensity" => "by trimming the propensity",
        _ => $"missing {cause}",
    };

    private static string Counts(IReadOnlyDictionary<string, int> counts) =>
        string.Join("; ", counts.Select(count => $"{count.Key}: {Numbers.Count(count.Value)}"));
}
