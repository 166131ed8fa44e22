using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The tables of one sample's marginal effects.</summary>
internal sealed class MarginalGrids(IEnumerable<Estimate> estimates, MarginalTreatmentEffectOptions options)
{
    private readonly ILookup<string, Estimate> byQuantity = estimates.ToLookup(row => row.Quantity);

    public static string Words(string name) => char.ToUpperInvariant(name[0]) + name[1..].Replace('_', ' ');

    public IEnumerable<Grid> All() =>
    [
        List("Marginal treatment effect", "v", Of("mte"), Rank),
        List("Average effects", "", Of("ate", "att", "atu", "late", "prte", "mprte"), Average),
        List("Effect on the treated when a share v is treated", "v", Of("tt"), Rank),
        Cross("Mean potential outcomes (standard errors in parentheses)", "v", Of("y0", "y1"), Rank, row => row.Quantity),
        Cross("Marginal quantile treatment effects", "v", Of("mqte"), Rank, Feature),
        Cross("Quantiles of y0", "v", Of("quantile_y0"), Rank, Feature),
        Cross("Quantiles of y1", "v", Of("quantile_y1"), Rank, Feature),
        Cross("Distributions of potential outcomes, and the observed ones as a check of fit", "",
            Of("outcome_y0", "outcome_y1", "qte", "observed").GroupBy(row => row.Population).SelectMany(rows => rows),
            row => $"{Words(row.Population ?? "")}: {row.Quantity.Replace("outcome_", "", StringComparison.Ordinal)}", Feature),
        .. ((string[])["density_y0", "density_y1", "cdf_y0", "cdf_y1"]).Select(quantity => Cross(
            $"{(quantity[0] == 'd' ? "Density" : "Distribution function")} of {quantity[^2..]}", "y",
                Of(quantity, "outcome_" + quantity),
            row => Numbers.Exact(row.Y ?? 0), row => row.Population is { } who ? Words(who) : $"v = {Rank(row)}")),
        Cross("Outcomes by treated share under each policy", "Share", Of("policy", "premium").GroupBy(row => row.Group)
            .SelectMany(rows => rows),
            row => $"{Words(row.Group ?? "")}: {row.Population ?? row.Quantity}", row => Feature(row)),
        Cross("Variance of potential outcomes", "", Of("variance_y0", "variance_share_y0", "variance_y1", "variance_share_y1"),
            row => Words(row.Statistic ?? ""), row => row.Quantity["variance_".Length..].Replace('_', ' ')),
        Cross("Coefficients (standard errors in parentheses)", "", Of("beta0", "beta1", "lambda", "gamma"), Term, row =>
            row.Quantity),
        Cross("Propensity", "", Of("propensity", "average_derivative"), Term,
            row => row.Quantity == "propensity" ? "Coefficient" : Words(row.Quantity)),
    ];

    private static string Rank(Estimate row) => Numbers.Exact(row.V ?? 0);

    private static string Term(Estimate row) => row.Term ?? "";

    private static string Feature(Estimate row) => row.Tau is { } tau ? Numbers.Exact(tau) : Words(row.Statistic ?? "mean");

    /// <summary>The mark goes first, which keeps the digits aligned.</summary>
    private static string Value(Rounding rounding, Estimate row) =>
        (row is { Extrapolated: true, Value: not null } ? "! " : "") + rounding.Format(row.Value);

    /// <summary>Estimates by two labels, with any errors beneath them.</summary>
    private static Grid Cross(string title, string corner, IEnumerable<Estimate> rows, Func<Estimate, string> down,
        Func<Estimate, string> across)
    {
        var all = rows.ToList();
        var headers = all.Select(across).Distinct().ToList();
        return new Grid(title, [new(corner, CellKind.Text), .. headers.Select(header => new GridColumn(header))],
            [[.. all.GroupBy(down).SelectMany(line =>
            {
                var (cells, rounding) = (line.ToLookup(across), Rounding.For(line));
                GridRow Row(string label, Func<Estimate, string> text) =>
                    new([label, .. headers.Select(header => cells[header].Select(text).FirstOrDefault(""))]);
                var values = Row(line.Key, row => Value(rounding, row));
                return line.All(row => row.StandardError is null) ? [values]
                    : new[] { values, Row("", row => $"({rounding.Format(row.StandardError)})") };
            })]]);
    }

    /// <summary>One estimate to a line, with whatever inference there is.</summary>
    private Grid List(string title, string corner, List<Estimate> rows, Func<Estimate, string> label)
    {
        var (rounding, level) = (Rounding.For(rows), Numbers.Percent(options.Level));
        List<(string Header, Func<Estimate, string> Cell)> columns = [("Effect", row => Value(rounding, row))];
        if (rows.Exists(row => row.StandardError is not null))
        {
            columns.AddRange(("Std. error", row => rounding.Format(row.StandardError)),
                ("p-value", row => Numbers.PValue(row.PValue)),
                ($"{level} interval", row => rounding.Interval(row.ConfidenceLow, row.ConfidenceHigh)));
        }

        if (rows.Exists(row => row.BandLow is not null))
            columns.Add(($"{level} uniform band", row => rounding.Interval(row.BandLow, row.BandHigh)));
        return new Grid(title, [new(corner, CellKind.Text), .. columns.Select(column => new GridColumn(column.Header))],
            [[.. rows.Select(row => new GridRow([label(row), .. columns.Select(column => column.Cell(row))]))]]);
    }

    private List<Estimate> Of(params string[] quantities) => [.. quantities.SelectMany(quantity => byQuantity[quantity])];

    private string Average(Estimate row) => row.Quantity.ToUpperInvariant() + row.Quantity switch
    {
        "late" => $", v from {string.Join(" to ", options.Late.Select(Numbers.Exact))}",
        "prte" => $", to a share of {row.Group}",
        "mprte" => $", {row.Statistic}",
        _ => "",
    };
}
