using System.Globalization;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Sorts the rows that a recipe takes into panels and lines.</summary>
internal sealed class FigureMaker(Recipe recipe, IReadOnlyList<NamedResult> models)
{
    private const int MostPanels = 24;
    private const int MostNumberedLines = 5;

    private readonly SortedSet<string> notes = new(StringComparer.Ordinal);

    /// <summary>The key over which a row's uniform band holds.</summary>
    public static Along? BandAxis(Estimate row) =>
        row.Tau is not null ? Along.Tau : row.Y is not null ? Along.Y : row.V is not null ? Along.V : null;

    public Figure Make()
    {
        var rows = models.SelectMany(model => model.Result.Estimates
            .Where(row => HasKey(row) && recipe.Takes(model.Result, row)).Select(row => new Source(model, row)));
        var yLabels = models.ToDictionary(model => model, model => recipe.YLabel(model.Result));
        var panels = rows.GroupBy(source => (Title: Title(source), XLabel: XLabel(source.Model), YLabel: yLabels[source.Model]))
            .Where(panel => panel.Any(source => source.Row.Value is { } value && double.IsFinite(value))).ToList();
        if (panels.Count > MostPanels)
            notes.Add($"These are the first {MostPanels} of {Numbers.Count(panels.Count)} panels.");
        var drawn = panels.Take(MostPanels)
            .Select(panel => Fill(new(panel.Key.Title, panel.Key.XLabel, panel.Key.YLabel, []), [.. panel])).ToList();
        return new Figure(recipe.Name, recipe.Caption, drawn, recipe.SharesScale, [.. notes]);
    }

    private bool HasKey(Estimate row) => recipe.Along == Along.Group ? row.Group is not null : NumberKey(row) is not null;

    private double? NumberKey(Estimate row) => recipe.Along switch { Along.Tau => row.Tau, Along.V => row.V, _ => row.Y };

    private string XLabel(NamedResult model) => recipe.Along switch
    {
        Along.Tau => "Quantile",
        Along.V => model.Result.Command == "mte" ? "Resistance to treatment, v" : "Control function, v",
        Along.Y => model.Result.Outcome,
        _ => Catalogue.Option(model, "group") ?? "Group",
    };

    /// <summary>The keys that neither the axis nor the lines use.</summary>
    private string Title(Source source)
    {
        var (model, row) = source;
        var rest = row with
        {
            Group = recipe.Along == Along.Group ? null
                : row.Group is not null && BaseGroup(source) is { } other ? $"{row.Group} against {other}"
                : row.Group,
            Population = row.Population is { } who ? QuantityNames.Capital(who) : null,
            Term = recipe.HidesTerm || recipe.Lines == LinesBy.Term ? null : row.Term,
            Statistic = row.Statistic is ['p', _, _, '-', ..] ? $"gap {row.Statistic}" : row.Tau is null ? row.Statistic : null,
            Tau = recipe.Along == Along.Tau || recipe.Lines == LinesBy.Tau ? null : row.Tau,
            V = recipe.Along == Along.V || recipe.Lines == LinesBy.V ? null : row.V,
            Y = recipe.Along == Along.Y ? null : row.Y,
        };
        return QuantityNames.Joined(
            models.Count > 1 && recipe.Lines != LinesBy.Model ? model.Name : null,
            QuantityNames.Sample(model.Result, row.By),
            recipe.TitlesQuantity && row.Population is null ? QuantityNames.Of(row.Quantity) : null,
            recipe.Along == Along.Group ? QuantityNames.Capital(QuantityNames.Keys(rest)) : QuantityNames.Keys(rest));
    }

    private string Label(Source source) => recipe.Lines switch
    {
        LinesBy.Model => models.Count > 1 ? source.Model.Name : "Estimate",
        LinesBy.Quantity => QuantityNames.Of(source.Row.Quantity),
        LinesBy.Arm => source.Row.Quantity.EndsWith('1') ? "With treatment" : "Without treatment",
        LinesBy.Term => source.Row.Term ?? "",
        LinesBy.Tau => source.Row.Tau is { } tau ? $"τ = {Numbers.Exact(tau)}" : "Mean",
        _ => $"v = {Numbers.Exact(source.Row.V ?? double.NaN)}",
    };

    private Panel Fill(Panel panel, List<Source> sources)
    {
        var (model, first) = sources[0];
        if (recipe.Along != Along.V && sources.Exists(source => source.Row.Extrapolated))
            notes.Add("Some of these estimates lean on ranks outside the common support.");
        if (recipe.Along == Along.Group)
            sources = WithBaseGroup(sources);
        var groups = sources.Select(source => source.Row.Group).OfType<string>().Distinct().ToList();
        List<string> categories = recipe.Along == Along.Group && groups.Exists(group => Number(group) is null) ? groups : [];
        double X(Estimate row) => recipe.Along != Along.Group ? NumberKey(row) ?? double.NaN
            : Number(row.Group) is { } number && categories.Count == 0 ? number
            : categories.IndexOf(row.Group ?? "");

        var lines = sources.GroupBy(Label).Select(line => new Line(
            line.Key,
            [.. line.Select(source => PointOf(source.Row, X(source.Row))).OrderBy(point => point.X)],
            Numbers.Percent(line.First().Model.Result.Options.Level))).ToList();
        var samples = sources.Select(source => (source.Model, source.Row.By)).Distinct().ToList();
        return panel with
        {
            Lines = recipe.Lines is LinesBy.Tau or LinesBy.V ? Few(lines) : lines,
            Categories = categories,
            XRange = recipe.Along is Along.Tau or Along.V ? (0, 1) : null,
            MarksZero = recipe.MarksZero,
            Support = recipe.Along == Along.V ? Support(samples) : null,
            References = lines.Count == 1 && models.Count == 1 ? [.. References(model, first)] : [],
            Histogram = recipe.ShowsHistogram && samples.Count == 1 ? HistogramOf(model, first.By) : null,
        };
    }

    /// <summary>The difference between two samples has no diagnostics of its own, and shares their base.</summary>
    private static string? BaseGroup(Source source) =>
        (source.Model.DiagnosticsOf(source.Row.By) ?? source.Model.DiagnosticsOf(source.Model.Result.Estimates[0].By))
            ?.At("base")?.ToString();

    /// <summary>The base group differs from itself by nothing, which is where each line starts.</summary>
    private static List<Source> WithBaseGroup(List<Source> sources)
    {
        if (BaseGroup(sources[0]) is not { } name || sources.Exists(source => source.Row.Group == name))
            return sources;
        var starts = sources.DistinctBy(source => source.Row.Quantity).Select(source =>
        {
            double? end = source.Row.ConfidenceLow is null ? null : 0;
            return source with { Row = source.Row with { Group = name, Value = 0, ConfidenceLow = end, ConfidenceHigh = end } };
        });
        return [.. starts, .. sources];
    }

    private Point PointOf(Estimate row, double x)
    {
        static double Known(double? value) => value is { } number && double.IsFinite(number) ? number : double.NaN;
        var point = new Point(x, Known(row.Value), Known(row.ConfidenceLow), Known(row.ConfidenceHigh));
        return BandAxis(row) == recipe.Along
            ? point with { BandLow = Known(row.BandLow), BandHigh = Known(row.BandHigh) }
            : point;
    }

    /// <summary>The mean, if there is one, and evenly spread others with both ends.</summary>
    private List<Line> Few(List<Line> lines)
    {
        var numbered = lines.FindAll(line => line.Label != "Mean");
        if (numbered.Count <= MostNumberedLines)
            return lines;
        notes.Add($"The lines are {MostNumberedLines} of the {Numbers.Count(numbered.Count)} that were estimated.");
        return [.. lines.Except(numbered),
            .. Enumerable.Range(0, MostNumberedLines).Select(k => numbered[k * (numbered.Count - 1) / (MostNumberedLines - 1)])];
    }

    private IEnumerable<Reference> References(NamedResult model, Estimate beside)
    {
        var term = beside.Term ?? model.Result.Treatment;
        var rows = model.Result.Estimates.Where(row => row.By == beside.By && (row.Term is null || row.Term == term))
            .ToLookup(row => row.Quantity);
        foreach (var quantity in recipe.References.Where(rows.Contains))
        {
            var label = QuantityNames.Of(quantity) + (rows[quantity].Any(row => row.Extrapolated) ? " (extrapolated)" : "");
            yield return rows[quantity].Any(HasKey)
                ? new(label, Curve(rows[quantity], row => row.Value))
                : new(label, [], rows[quantity].First().Value ?? double.NaN);
        }

        if (model.Options.TrueValueOf(beside) is not null)
            yield return new("Truth", Curve(rows[beside.Quantity], model.Options.TrueValueOf));
    }

    private List<Point> Curve(IEnumerable<Estimate> rows, Func<Estimate, double?> value) =>
        [.. rows.Select(row => new Point(NumberKey(row) ?? double.NaN, value(row) ?? double.NaN)).OrderBy(point => point.X)];

    /// <summary>Where every sample in the panel has support.</summary>
    private static (double, double)? Support(List<(NamedResult Model, string? By)> samples)
    {
        var ranges = samples.Select(sample => Diagnostic(sample.Model, sample.By, "common_support"))
            .Where(range => range.Count == 2).ToList();
        return ranges.Count == 0 ? null : (ranges.Max(range => range[0]), ranges.Min(range => range[1]));
    }

    private static Histogram? HistogramOf(NamedResult model, string? by) =>
        Diagnostic(model, by, "propensity_histogram", "treated") is { Count: > 0 } treated
            ? new(treated, Diagnostic(model, by, "propensity_histogram", "untreated"))
            : null;

    private static IReadOnlyList<double> Diagnostic(NamedResult model, string? by, params ReadOnlySpan<string> path) =>
        model.DiagnosticsOf(by)?.At(path) is { } list ? RecordReader.Read<IReadOnlyList<double>>(list, path[0]) : [];

    private static double? Number(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : null;

    private sealed record Source(NamedResult Model, Estimate Row);
}
