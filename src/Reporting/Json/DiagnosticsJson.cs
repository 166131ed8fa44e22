using System.Text.Json;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>One sample's diagnostics, or each group's under <c>by</c>.</summary>
internal static class DiagnosticsJson
{
    public static void Write(Utf8JsonWriter json, IReadOnlyList<Diagnostics> samples)
    {
        json.WriteStartObject("diagnostics");
        if (samples is [{ By: null } whole])
        {
            WriteSample(json, whole);
        }
        else if (samples.Count > 0)
        {
            json.WriteStartObject("by");
            foreach (var group in samples)
            {
                json.WriteStartObject(group.By ?? "");
                WriteSample(json, group);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WriteSearches(Utf8JsonWriter json, IReadOnlyList<SearchDiagnostics> searches)
    {
        json.WriteStartArray("searches");
        foreach (var search in searches)
        {
            json.WriteStartObject();
            json.WriteNumber("tau", search.Tau);
            json.WriteNumber("starts", search.Starts);
            json.WriteNumber("starts_at_best", search.StartsAtBest);
            json.WriteBoolean("global", search.IsGlobal);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteSample(Utf8JsonWriter json, Diagnostics sample)
    {
        json.WriteNumber("rows_used", sample.RowsUsed);
        json.WriteNumberOrNull("clusters", sample.Clusters);
        json.WriteStrings("collinear_terms", sample.CollinearTerms);
        json.WriteNumbers("non_unique_tau", sample.NonUniqueTau);
        if (sample.Compliers is { } compliers)
        {
            json.WriteNumberOrNull("first_stage_f", compliers.FirstStageF);
            json.WriteBoolean("instrument_flipped", compliers.InstrumentFlipped);
            json.WriteNumberOrNull("propensity_min", compliers.PropensityMin);
            json.WriteNumberOrNull("propensity_max", compliers.PropensityMax);
            if (compliers.SeriesOrder is { } order)
            {
                json.WriteNumber("series_order", order);
                json.WriteNumbers("cross_validation", compliers.CrossValidation);
                json.WriteNumber("negative_weight_rows", compliers.NegativeWeightRows);
            }

            if (compliers.Searches.Count > 0)
                WriteSearches(json, compliers.Searches);
        }

        if (sample.Marginal is { } marginal)
            MarginalJson.WriteDiagnostics(json, marginal);
        if (sample.Distribution is { } distribution)
            DistributionJson.WriteDiagnostics(json, distribution);

        if (sample.Draws is { } draws)
        {
            json.WriteStartObject("draws");
            json.WriteNumber("count", draws.Count);
            json.WriteNumber("failed", draws.Failed);
            json.WriteCounts("failure_causes", draws.FailureCauses);
            json.WriteCounts("unidentified_terms", draws.UnidentifiedTerms);
            json.WriteBoolean("approximate", draws.Approximate);
            json.WriteEndObject();
        }
    }
}
