using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The order of a readable result: the model, each group's tables, and then the notes that hold for all.</summary>
internal static class ResultLayout
{
    private static readonly string[] AboutTheExperiment =
    [
        "The data are simulated, so the true effect is known. Some people refuse the offer of training and others train "
        + "without it, which biases a plain comparison of earnings. A uniform band covers the whole true curve at once, "
        + "in the stated share of experiments.",
    ];

    public static IEnumerable<Block> Of(EstimationResult result, WriteOptions options) => result.Options switch
    {
        MarginalTreatmentEffectOptions marginal => MarginalLayout.Of(result, marginal),
        ThresholdOptions thresholds => DistributionLayout.Of(result, thresholds),
        _ => OfQuantiles(result, options),
    };

    private static IEnumerable<Block> OfQuantiles(EstimationResult result, WriteOptions options)
    {
        var subject = result.Options is QuantileTreatmentEffectOptions
            ? $"Quantile treatment effects of {result.Treatment} on {result.Outcome}, for compliers"
            : $"Quantile regression of {result.Outcome}";
        yield return new Heading(subject);
        yield return new Notes([$"Model: {result.Formula}", .. options.Truth is null ? [] : AboutTheExperiment]);

        foreach (var group in result.Estimates.GroupBy(row => row.By))
        {
            if (group.Key is not null)
                yield return new Heading($"{string.Join(',', result.Options.By)} = {group.Key}");
            foreach (var grid in new EstimateGrids(result, group, options).All())
                yield return grid;
            var tests = result.Tests.Where(test => test.By == group.Key).ToLookup(DistributionGrids.IsTestOfDistributions);
            if (tests[false].Any())
                yield return TestGrid.Of([.. tests[false]]);
            if (tests[true].Any())
                yield return DistributionGrids.Tests(tests[true]);

            var notes = result.Diagnostics.Where(sample => sample.By == group.Key).SelectMany(ResultNotes.OfGroup).ToList();
            if (notes.Count > 0)
                yield return new Notes(notes);
        }

        if (result.Options.By.Count > 0)
            yield return new Heading("All groups");
        yield return new Notes([.. ResultNotes.OfRun(result)]);
    }
}
