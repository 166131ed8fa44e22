using System.Text.Json;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The options and diagnostics of the estimators built on distribution regression.</summary>
internal static class DistributionJson
{
    /// <summary>Each sample chooses its own default thresholds, so those are null here and listed in the diagnostics.</summary>
    public static void WriteOptions(Utf8JsonWriter json, ThresholdOptions options)
    {
        if (options.Thresholds is { } thresholds)
            json.WriteNumbers("thresholds", thresholds);
        else
            json.WriteNull("thresholds");
        json.WriteNumberOrNull("grid", options.Thresholds is null ? options.Grid : null);
        json.WriteString("link", Choices.Name(options.Link));
        if (options is ControlFunctionOptions control)
        {
            json.WriteNumbers("tau", control.Tau);
            json.WriteString("ties", Choices.Name(control.Ties));
            json.WriteNumberOrNull("trim", control.Trim);
            json.WriteNumber("censor", control.Censor);
            json.WriteNumber("control_grid", control.ControlGrid);
        }

        if (options is SelectionOptions selection)
        {
            json.WriteNumbers("v", selection.V);
            json.WriteString("at", selection.At);
            json.WriteString("contrast", selection.Contrast);
            json.WriteString("from", selection.From);
            json.WriteString("to", selection.To);
            json.WriteString("derivative", selection.Derivative);
        }
        else if (options is DecompositionOptions decomposition)
        {
            json.WriteString("group", decomposition.Group);
            json.WriteString("base", decomposition.Base);
            json.WriteBoolean("difference", decomposition.Difference);
        }
    }

    public static void WriteDiagnostics(Utf8JsonWriter json, DistributionDiagnostics diagnostics)
    {
        json.WriteNumbers("thresholds", diagnostics.Thresholds);
        json.WriteStrings("separated_terms", diagnostics.SeparatedTerms);
        json.WriteKey("base", diagnostics.Base);
        if (diagnostics.ContrastBandwidth is { } bandwidth)
            json.WriteNumber("contrast_bandwidth", bandwidth);
        if (diagnostics.Groups.Count == 0)
            return;
        json.WriteObjects("groups", diagnostics.Groups, group =>
        {
            json.WriteKey("group", group.Group);
            json.WriteNumber("rows", group.Rows);
            json.WriteNumber("outcome_rows", group.OutcomeRows);
            json.WriteNumberOrNull("selected_share", group.SelectedShare);
            json.WriteNumberOrNull("retained_share", group.RetainedShare);
            json.WriteNumberOrNull("control_thresholds", group.ControlThresholds);
        });
    }
}
