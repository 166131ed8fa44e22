using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Words for the tidy table's quantities and keys. A quantity that is not listed goes by its own name.</summary>
internal static class QuantityNames
{
    private static readonly Dictionary<string, string> Names = new()
    {
        ["qr"] = "Plain quantile regression",
        ["ols"] = "OLS",
        ["2sls"] = "2SLS",
        ["complier_y0"] = "Compliers' untreated quantile",
        ["percent_impact"] = "Impact, %",
        ["qte"] = "Quantile effect",
        ["qtt"] = "Quantile effect on the treated",
        ["mte"] = "Marginal treatment effect",
        ["mqte"] = "Marginal quantile treatment effect",
        ["tt"] = "Effect on the treated when a share v is treated",
        ["ate"] = "Average effect",
        ["att"] = "Average effect on the treated",
        ["atu"] = "Average effect on the untreated",
        ["late"] = "Local average effect",
        ["prte"] = "Policy-relevant effect",
        ["mprte"] = "Marginal policy-relevant effect",
        ["cdf"] = "Distribution function",
        ["lasf"] = "Local average structural function",
        ["lqsf"] = "Local quantile structural function",
        ["ladf"] = "Local average derivative",
        ["lqdf"] = "Local quantile derivative",
        ["asf"] = "Average structural function",
        ["qsf"] = "Quantile structural function",
    };

    public static string Of(string quantity) => Names.GetValueOrDefault(quantity) ?? Capital(quantity.Replace('_', ' '));

    /// <summary>The keys that a row has, but for its quantity and <c>by</c>, as in "age, quantile 0.5".</summary>
    public static string Keys(Estimate row) => Joined(
        row.Group, row.Population, row.Term, row is { Statistic: "quantile", Tau: not null } ? null : row.Statistic,
        row.V is { } v ? $"v = {Numbers.Exact(v)}" : null,
        row.Tau is { } tau ? $"quantile {Numbers.Exact(tau)}" : null,
        row.Y is { } y ? $"y = {Numbers.Brief(y)}" : null);

    public static string Sample(EstimationResult result, string? by) =>
        by is null ? "" : $"{string.Join(',', result.Options.By)} = {by}";

    public static string Joined(params IEnumerable<string?> parts) =>
        string.Join(", ", parts.Where(part => !string.IsNullOrEmpty(part)));

    /// <summary>Only for words of ours: a user's names keep their case.</summary>
    public static string Capital(string words) => words is [var first, .. var rest] ? char.ToUpperInvariant(first) + rest : words;

    /// <summary>Whether a row is on the curve of quantile treatment effects, whichever method of <c>qte</c> gave it.</summary>
    public static bool IsQuantileEffect(EstimationResult result, Estimate row) => result.Command == "qte"
        && (row.Quantity == "qte" || (row.Quantity == "coefficient" && row.Term == result.Treatment));
}
