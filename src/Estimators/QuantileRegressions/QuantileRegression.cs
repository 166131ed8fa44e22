using Ogive.Data;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Exact weighted quantile regression, with sandwich or bootstrap errors.</summary>
public static class QuantileRegression
{
    /// <summary>Fits a model such as <c>log(wage) ~ educ + C(region)</c>.</summary>
    /// <exception cref="InputException">The formula, an option or the data is at fault.</exception>
    /// <exception cref="EstimationException">The model cannot be estimated from this data.</exception>
    public static EstimationResult Fit(Table table, string formula, QuantileRegressionOptions? options = null,
        IProgress<DrawProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new QuantileRegressionOptions();
        var taus = OptionChecks.Probabilities(options.Tau, "--tau");
        var request = new SampleRequest(formula) { NeedsOnlyColumns = true };
        var estimation = new Estimation(table, request, options, progress, cancellationToken);
        OptionChecks.Require(!estimation.Frame.HasSecondPart,
            "qr takes no treatment or instrument after '|'; for those, use qte.");
        estimation.FitEachSample((context, model) => Fit(context, model, taus));
        return estimation.Finish("qr", options with { Tau = taus });
    }

    /// <summary>Fits an intercept and the covariates, an array for each, whose terms are named x1, x2 and so on.</summary>
    /// <inheritdoc cref="Fit(Table, string, QuantileRegressionOptions?, IProgress{DrawProgress}?, CancellationToken)"
    ///     path="/exception"/>
    public static EstimationResult FitArrays(double[] outcome, IReadOnlyList<double[]> covariates, double[]? weights = null,
        QuantileRegressionOptions? options = null, IProgress<DrawProgress>? progress = null,
            CancellationToken cancellationToken = default)
    {
        var model = new ArrayModel(outcome, covariates);
        options = model.AddWeights(weights, options ?? new QuantileRegressionOptions());
        return Fit(model.Table, model.Formula, options, progress, cancellationToken);
    }

    private static SampleFit Fit(FitContext context, ModelSample model, double[] taus)
    {
        OptionChecks.Require(model.Covariates.Columns.Count > 0,
            "The formula has no terms; keep the intercept or add a covariate.");
        var sample = new WeightedSample(context.Device, model);
        var regressors = Regressors.Create(sample, model.Covariates.Columns, model.Covariates.HasIntercept, spareColumns: 1);
        var design = regressors.Design;
        if (design.Columns == 0)
            throw new EstimationException($"Every term is zero in the sample: {Wording.List(regressors.CollinearTerms)}.");
        regressors.WarnOfCollinearTerms(context.Warnings);

        var problem = new QuantileProblem(context.Device, design, model.Outcome.Values, design.Storage.Column(design.Columns),
            context.Cancellation);
        var curve = new QuantileCurve(sample, problem, taus, sample.Weights, sample.Total);
        curve.Warn(context, "the quantile regression");

        var findings = new List<Finding>();
        curve.ReportCoefficients(findings, "coefficient", regressors.Terms, firstDraw: 0);
        curve.ReportObjectives(findings);
        var diagnostics = new Diagnostics { CollinearTerms = regressors.CollinearTerms, NonUniqueTau = curve.NonUniqueTau };
        return new SampleFit(sample, findings, diagnostics,
            () => context.UsesMultiplier ? new MultiplierPlan(sample, curve) : new RefitPlan(curve));
    }
}
