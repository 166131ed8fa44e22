using System.Text.Json;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The JSON result. Users' scripts read these names, so a released one never changes.</summary>
internal static class ResultJson
{
    public static void Write(EstimationResult result, WriteOptions options, TextWriter output) =>
        JsonWriting.WriteDocument(output, result.Command, json =>
        {
            json.WriteString("outcome", result.Outcome);
            json.WriteString("treatment", result.Treatment);
            SpecificationJson.Write(json, result, options);
            WriteSample(json, result.Sample);
            WriteEstimates(json, result.Estimates, options);
            json.WriteObjects("tests", result.Tests, test => WriteTest(json, test));
            DiagnosticsJson.Write(json, result.Diagnostics);
            json.WriteStrings("warnings", result.Warnings);
            WriteRun(json, result.Run, options.ReadTime);
        });

    private static void WriteSample(Utf8JsonWriter json, SampleSummary sample)
    {
        json.WriteStartObject("sample");
        json.WriteNumber("rows_read", sample.RowsRead);
        json.WriteNumber("rows_used", sample.RowsUsed);
        json.WriteCounts("dropped", sample.Dropped);
        json.WriteEndObject();
    }

    private static void WriteEstimates(Utf8JsonWriter json, IEnumerable<Estimate> estimates, WriteOptions options)
    {
        var fields = EstimateFields.For(options);
        json.WriteObjects("estimates", estimates, row =>
        {
            foreach (var key in EstimateFields.TextKeys)
                json.WriteKey(key.Name, key.Of(row));
            foreach (var key in EstimateFields.NumberKeys)
            {
                if (key.Of(row) is { } value)
                    json.WriteNumber(key.Name, value);
            }

            foreach (var field in fields)
                json.WriteNumberOrNull(field.Name, field.Of(row));
            if (row.Extrapolated)
                json.WriteBoolean("extrapolated", true);
        });
    }

    private static void WriteTest(Utf8JsonWriter json, HypothesisTest test)
    {
        json.WriteString("name", test.Name);
        json.WriteString("method", test.Method);
        json.WriteString("quantity", test.Quantity);
        json.WriteKey("by", test.By);
        json.WriteKey("group", test.Group);
        json.WriteKey("population", test.Population);
        json.WriteKey("term", test.Term);
        if (test.V is { } v)
            json.WriteNumber("v", v);
        json.WriteNumberOrNull("statistic", test.Statistic);
        if (test.DegreesOfFreedom is { } freedom)
            json.WriteNumber("df", freedom);
        json.WriteNumberOrNull("p_value", test.PValue);
    }

    private static void WriteRun(Utf8JsonWriter json, RunSummary run, TimeSpan? read)
    {
        json.WriteStartObject("run");
        json.WriteString("device", run.Device);
        json.WriteNumber("threads", run.Threads);
        if (run.RestoredDraws > 0)
            json.WriteNumber("restored_draws", run.RestoredDraws);
        json.WriteStartObject("seconds");
        json.WriteNumberOrNull("read", read?.TotalSeconds);
        json.WriteNumber("fit", run.Fit.TotalSeconds);
        json.WriteNumber("bootstrap", run.Bootstrap.TotalSeconds);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
