using System.Text.Json;
using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The figures there are. A result has each one for which it has rows, and the first is its main figure.</summary>
internal static class Catalogue
{
    private const string Share = "Share at or below";

    private static readonly Func<EstimationResult, Estimate, bool> Parts = Any("total", "selection", "composition", "structure");

    private static readonly Recipe[] Recipes =
    [
        new("effect", "Quantile treatment effects for compliers.", QuantityNames.IsQuantileEffect, Along.Tau, Effect)
            { MarksZero = true, HidesTerm = true, References = ["2sls", "qr"] },
        new("mte", "The marginal treatment effect, by resistance to treatment.", Any("mte"), Along.V, Effect)
            { MarksZero = true, References = ["ate"], ShowsHistogram = true },
        new("effect", "Differences between the quantiles of the two potential outcomes.",
            (result, row) => result.Command != "qte" && row.Quantity is ("qte" or "qtt"), Along.Tau, Effect)
            { MarksZero = true, HidesTerm = true, TitlesQuantity = true },
        new("mqte", "Marginal quantile treatment effects.", Any("mqte"), Along.V, Effect, LinesBy.Tau) { MarksZero = true },
        new("outcomes", "Mean potential outcomes, by resistance to treatment.", Any("y0", "y1"), Along.V, Outcome, LinesBy.Arm),
        new("distributions", "Distribution functions of the potential outcomes.",
            Overall("cdf_y0", "cdf_y1", "outcome_cdf_y0", "outcome_cdf_y1"), Along.Y, _ => Share, LinesBy.Arm),
        new("densities", "Densities of the potential outcomes.",
            Any("outcome_density_y0", "outcome_density_y1"), Along.Y, _ => "Density", LinesBy.Arm),
        new("quantiles", "Quantiles of the potential outcomes.",
            Overall("quantile_y0", "quantile_y1", "outcome_y0", "outcome_y1"), Along.Tau, Outcome, LinesBy.Arm),
        new("structural", "Local structural functions, by the control function.", Any("lasf", "lqsf"), Along.V,
            Outcome, LinesBy.Tau),
        new("derivatives", "Local derivatives, by the control function.", Any("ladf", "lqdf"), Along.V, Derivative, LinesBy.Tau)
            { MarksZero = true, HidesTerm = true },
        new("quantiles", "Quantile structural functions.", Any("qsf"), Along.Tau, Outcome, LinesBy.Term),
        new("distributions", "Distribution structural functions.", Any("dsf"), Along.Y, _ => Share, LinesBy.Term),
        new("local-distributions", "Local distribution structural functions.", Any("ldsf"), Along.Y, _ => Share, LinesBy.V),
        new("over-groups", "The difference from the base group and its parts, for each statistic.", Parts, Along.Group, Change,
            LinesBy.Quantity) { MarksZero = true },
        new("over-quantiles", "The difference from the base group and its parts, for each group.", Parts, Along.Tau, Change,
            LinesBy.Quantity) { MarksZero = true },
        new("coefficients", "Coefficients by quantile.", Any("coefficient"), Along.Tau, _ => "Coefficient")
            { MarksZero = true, SharesScale = false, References = ["2sls"] },
        new("coefficients", "Coefficients by threshold.", Any("coefficient"), Along.Y, _ => "Coefficient")
            { MarksZero = true, SharesScale = false },
        new("distributions", "The fitted distribution function.", Any("cdf"), Along.Y, _ => Share),
    ];

    public static IEnumerable<string> Names => Recipes.Select(recipe => recipe.Name).Distinct();

    public static List<Figure> All(IReadOnlyList<NamedResult> models)
    {
        List<Figure> Made(IEnumerable<Recipe> recipes) =>
            [.. recipes.Select(recipe => new FigureMaker(recipe, models).Make()).Where(figure => figure.Panels.Count > 0)];
        var figures = Made(Recipes);

        // Two groups make no course over time, so the picture over quantiles leads.
        return figures.Count == 0 ? Made(Plain()) : [.. figures.OrderBy(figure => figure.Name == "over-groups"
            && figure.Panels.All(panel => panel.Lines.All(line => line.Points.Count <= 2)))];
    }

    /// <summary>The figure of this name, or the main one.</summary>
    public static Figure One(IReadOnlyList<NamedResult> models, string? name)
    {
        var figures = All(models);
        return figures.Find(figure => name is null || figure.Name == name) ?? throw new InputException(figures.Count == 0
            ? "This result has no curve to draw; leave out --plot."
            : $"This result has no figure '{name}'; choose one of {string.Join(", ", figures.Select(f => f.Name).Distinct())}.");
    }

    /// <summary>An option's text in the JSON specification, such as the column of a decomposition's groups.</summary>
    public static string? Option(NamedResult model, string name) =>
        model.Document.At("specification", name) is { ValueKind: JsonValueKind.String } value ? value.GetString() : null;

    /// <summary>For an estimator with no recipe: each quantity along its first numeric key.</summary>
    private static IEnumerable<Recipe> Plain() => new[] { Along.Tau, Along.Y, Along.V }.Select(axis =>
        new Recipe("estimates", "Estimates.", (_, row) => FigureMaker.BandAxis(row) == axis, axis, _ => "Estimate")
        { SharesScale = false, TitlesQuantity = true });

    private static Func<EstimationResult, Estimate, bool> Any(params string[] quantities) =>
        (_, row) => quantities.Contains(row.Quantity);

    /// <summary>Those of a whole population, and not of the people at one rank.</summary>
    private static Func<EstimationResult, Estimate, bool> Overall(params string[] quantities) =>
        (_, row) => row.V is null && quantities.Contains(row.Quantity);

    private static string Effect(EstimationResult result) =>
        (result.Estimates.FirstOrDefault(row => row.Quantity == "qtt")?.Term ?? result.Treatment) is { } cause
            ? $"Effect of {cause} on {result.Outcome}"
            : $"Effect on {result.Outcome}";

    private static string Derivative(EstimationResult result) =>
        $"Derivative of {result.Outcome} in {(result.Options as SelectionOptions)?.Derivative}";

    private static string Outcome(EstimationResult result) => result.Outcome;

    private static string Change(EstimationResult result) => $"Difference in {result.Outcome}";
}
