using System.Text.Json;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The fields that only <c>mte</c> has.</summary>
internal static class MarginalJson
{
    /// <summary>Only the chosen method's options, since it refuses the others.</summary>
    public static void WriteSpecification(Utf8JsonWriter json, MarginalTreatmentEffectOptions options)
    {
        json.WriteString("method", Choices.Name(options.Method));
        json.WriteString("propensity", Choices.Name(options.Propensity));
        json.WriteNumberOrNull("trim_propensity", options.TrimPropensity);
        json.WriteNumbers("v", options.V);
        json.WriteString("at", options.At);
        json.WriteNumbers("late", options.Late);
        json.WriteNumbers("policy_share", options.PolicyShare);
        if (options.Method == MarginalTreatmentEffectMethod.LocalIv)
        {
            json.WriteNumbers("tau", options.Tau);
            json.WriteNumbers("y", options.Y);
            json.WriteString("kernel", Choices.Name(options.Kernel));
            json.WriteNumberOrNull("bandwidth", options.Bandwidth);
            json.WriteNumberOrNull("robinson_bandwidth", options.RobinsonBandwidth);
            json.WriteString("support", Choices.Name(options.Support));
            return;
        }

        json.WriteString("interact", options.Interact);
        if (options.Method == MarginalTreatmentEffectMethod.Normal)
            return;
        json.WriteNumbers("knots", options.Knots);
        if (options.Order is { } order)
            json.WriteNumber("order", order);
        else
            json.WriteString("order", "cv");
    }

    public static void WriteDiagnostics(Utf8JsonWriter json, MarginalDiagnostics found)
    {
        json.WriteNumbers("common_support", [found.SupportLow, found.SupportHigh]);
        json.WriteStartObject("weight_outside_support");
        foreach (var (population, share) in found.WeightOutsideSupport)
            json.WriteNumberOrNull(population, share);
        json.WriteEndObject();
        json.WriteStartObject("propensity_histogram");
        json.WriteNumbers("edges", Enumerable.Range(0, found.TreatedHistogram.Count + 1)
            .Select(i => (double)i / found.TreatedHistogram.Count));
        json.WriteNumbers("treated", found.TreatedHistogram);
        json.WriteNumbers("untreated", found.UntreatedHistogram);
        json.WriteEndObject();
        json.WriteNumber("moved_propensity_rows", found.MovedPropensityRows);
        json.WriteNumberOrNull("first_stage_f", found.InstrumentF);
        json.WriteObjects("instrument_power", found.InstrumentPower, spread =>
        {
            json.WriteNumber("decile", spread.Decile);
            json.WriteNumberOrNull("baseline", spread.Baseline);
            json.WriteNumbers("quartiles", spread.Quartiles);
        });
        json.WriteNumberOrNull("spline_knots", found.SplineKnots);
        json.WriteNumberOrNull("order", found.Order);
        json.WriteNumbers("cross_validation", found.CrossValidation);
        json.WriteNumbers("knot_values", found.KnotValues);
        json.WriteNumberOrNull("bandwidth", found.Bandwidth);
        json.WriteNumberOrNull("robinson_bandwidth", found.RobinsonBandwidth);
        json.WriteNumbers("density_bandwidths", found.DensityBandwidths);
    }
}
