using Ogive.Data;

namespace Ogive.Estimators;

/// <summary>The second step's regressors W: (X, V², X·V), or the formula as written if it mentions <c>.v</c>.</summary>
internal static class ControlBasis
{
    private const string V = Variable.Placeholder;

    public static Design Of(Design covariates, double[] ranks) => covariates.UsesPlaceholder
        ? covariates.WithPlaceholder(ranks)
        : Interacted(covariates, ranks, Product(ranks, ranks));

    /// <summary>The mean of W with every row at one v. The default basis needs only the covariates' own means.</summary>
    public static double[] MeansAt(Design covariates, double[] means, double v, double[] weights) => covariates.UsesPlaceholder
        ? covariates.WithPlaceholder(Rows.Filled(weights.Length, v)).Means(weights)
        : [.. means, v * v, .. means.Select(mean => mean * v)];

    /// <summary>The derivative of W in a covariate, with V held fixed.</summary>
    public static Design Derivative(Design covariates, string variable, double[] ranks) => covariates.UsesPlaceholder
        ? covariates.WithPlaceholder(ranks).Derivative(variable)
        : Interacted(covariates.Derivative(variable), ranks, new double[ranks.Length]);

    /// <summary>
    /// The first step's regressors R: the covariates' terms that are free of <c>.v</c>, then the excluded terms.
    /// </summary>
    public static Design OfSelector(Design covariates, Design? excluded)
    {
        var withRanks = covariates.UsesPlaceholder ? covariates.ColumnsUsing(V) : [];
        var columns = covariates.Columns.Where((_, j) => !withRanks.Contains(j)).Concat(excluded?.Columns ?? []);
        return new Design([.. columns.DistinctBy(column => column.Name)], covariates.HasIntercept);
    }

    private static Design Interacted(Design covariates, double[] ranks, double[] squares) => new(
    [
        .. covariates.Columns, new($"I({V}^2)", squares),
        .. covariates.Columns.Select(column =>
            new DesignColumn(column.Name == Design.InterceptName ? V : $"{column.Name}:{V}", Product(column.Values, ranks))),
    ], covariates.HasIntercept);

    private static double[] Product(double[] left, double[] right)
    {
        var product = GC.AllocateUninitializedArray<double>(left.Length);
        for (var row = 0; row < product.Length; row++)
            product[row] = left[row] * right[row];
        return product;
    }
}
