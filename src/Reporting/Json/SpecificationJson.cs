using System.Text.Json;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Every option as resolved. A field has its flag's name and spelling, so that a result says how to repeat it.</summary>
internal static class SpecificationJson
{
    public static void Write(Utf8JsonWriter json, EstimationResult result, WriteOptions source)
    {
        json.WriteStartObject("specification");
        WriteSource(json, source);
        json.WriteString("formula", result.Formula);
        if (result.Options is QuantileRegressionOptions regression)
            json.WriteNumbers("tau", regression.Tau);
        else if (result.Options is QuantileTreatmentEffectOptions effects)
            WriteEffects(json, effects);
        else if (result.Options is MarginalTreatmentEffectOptions marginal)
            MarginalJson.WriteSpecification(json, marginal);
        else if (result.Options is ThresholdOptions thresholds)
            DistributionJson.WriteOptions(json, thresholds);
        WriteShared(json, result.Options);
        json.WriteEndObject();
    }

    /// <summary>A reading option is null where the reader detected it, as it will again from the same file.</summary>
    public static void WriteSource(Utf8JsonWriter json, WriteOptions source)
    {
        json.WriteString("file", source.File);
        json.WriteString("delimiter", source.ReadOptions?.Delimiter?.ToString());
        json.WriteString("decimal", source.ReadOptions?.DecimalMark?.ToString());
        json.WriteString("encoding", source.ReadOptions?.Encoding);
        json.WriteString("sheet", source.ReadOptions?.Sheet);
        json.WriteStrings("na", source.ReadOptions?.MissingValues ?? []);
    }

    private static void WriteEffects(Utf8JsonWriter json, QuantileTreatmentEffectOptions options)
    {
        json.WriteNumbers("tau", options.Tau);
        json.WriteString("method", Choices.Name(options.Method));
        json.WriteString("propensity", Choices.Name(options.Propensity));
        json.WriteNumberOrNull("trim_propensity", options.TrimPropensity);
        json.WriteString("first_step", Choices.Name(options.FirstStep));

        // Groups choose their own orders, so with several the choice stays open here and each is in the diagnostics.
        if (options.SeriesOrder is { } order)
            json.WriteNumber("series_order", order);
        else
            json.WriteString("series_order", "cv");
        json.WriteStrings("series_cells", options.SeriesCells);
        json.WriteBoolean("compare", options.Compare);
    }

    private static void WriteShared(Utf8JsonWriter json, EstimationOptions options)
    {
        json.WriteString("where", options.Where);
        json.WriteStrings("by", options.By);
        json.WriteString("weights", options.Weights);
        json.WriteString("cluster", options.Cluster);
        json.WriteNumber("level", options.Level);
        json.WriteNumber("bootstrap", options.Bootstrap);
        json.WriteString("bootstrap_weights", Choices.Name(options.BootstrapWeights));
        json.WriteString("bootstrap_method", Choices.Name(options.BootstrapMethod));
        json.WriteNumber("seed", options.Seed);
        json.WriteString("replicate_weights", options.ReplicateWeights);
        json.WriteNumberOrNull("replicate_scale", options.ReplicateScale);
        if (options.Shard is { } shard)
        {
            json.WriteString("checkpoint", options.Checkpoint);
            json.WriteString("shard", $"{shard.Index}/{shard.Count}");
        }

        json.WriteNumberOrNull("threads", options.Threads);
        json.WriteString("device", Choices.Name(options.Device));
    }
}
