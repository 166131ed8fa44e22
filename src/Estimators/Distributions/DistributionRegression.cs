using Ogive.Data;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Distribution regression: a logit or probit of 1{y ≤ t} at each of many thresholds t.</summary>
public static class DistributionRegression
{
    /// <summary>Fits a model such as <c>log(wage) ~ educ + C(region)</c>.</summary>
    /// <exception cref="InputException">The formula, an option or the data is at fault.</exception>
    /// <exception cref="EstimationException">The model cannot be estimated from this data.</exception>
    public static EstimationResult Fit(Table table, string formula, DistributionRegressionOptions? options = null,
        IProgress<DrawProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new DistributionRegressionOptions();
        ThresholdGrid.Check(options);
        var estimation = new Estimation(table, new SampleRequest(formula), options, progress, cancellationToken);
        OptionChecks.Require(!estimation.Frame.HasSecondPart, "dr takes no selector after '|'; for that, use selection.");
        estimation.FitEachSample((context, rows) => Fit(context, rows, options));
        return estimation.Finish("dr", options);
    }

    /// <summary>Fits an intercept and the covariates, an array for each, whose terms are named x1, x2 and so on.</summary>
    /// <inheritdoc cref="Fit(Table, string, DistributionRegressionOptions?, IProgress{DrawProgress}?, CancellationToken)"
    ///     path="/exception"/>
    public static EstimationResult FitArrays(double[] outcome, IReadOnlyList<double[]> covariates, double[]? weights = null,
        DistributionRegressionOptions? options = null, IProgress<DrawProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var arrays = new ArrayModel(outcome, covariates);
        options = arrays.AddWeights(weights, options ?? new DistributionRegressionOptions());
        return Fit(arrays.Table, arrays.Formula, options, progress, cancellationToken);
    }

    private static SampleFit Fit(FitContext context, ModelSample rows, DistributionRegressionOptions options)
    {
        var sample = new WeightedSample(context.Device, rows);
        var weights = HostWeightDraws.WeightsOf(sample);
        var thresholds = ThresholdGrid.Choose(options, rows.Outcome.Values, weights);
        var model = new ThresholdModel(context, context.Device, rows.Covariates, rows.Outcome.Values, thresholds,
            ThresholdGrid.LinkOf(options), weights);
        var review = new DistributionReview(context.Warnings, rows.Outcome.Name);
        review.OfFits([(null, model)], []);
        review.OfConstantThresholds(model, given: options.Thresholds is not null);

        // Only a logit with an intercept has the empirical distribution as its mean fitted value.
        var isEmpirical = options.Link == BinaryLink.Logit && rows.Covariates.HasIntercept;
        using var placed = model.Place(context.Device, weights);
        var findings = context.HasDraws
            ? Findings(model, placed, model.Pilot)
            : Findings(model, placed, model.Pilot, DistributionErrors.OfCoefficients(sample, model, weights),
                isEmpirical ? DistributionErrors.OfShares(sample, model, weights) : null);
        return HostWeightDraws.Fit(sample, findings, review.Diagnostics(thresholds, []), (lane, drawn, _) =>
        {
            using var draw = model.Place(lane, drawn);
            return Findings(model, draw, context.UsesMultiplier
                ? ThresholdSolver.Perturb(draw, model.Pilot)
                : ThresholdSolver.Refit(draw, model.Pilot, keepCurvature: draw.HasWeightlessRows));
        });
    }

    /// <summary>A coefficient is missing where it is infinite, as under separation, or not identified.</summary>
    private static List<Finding> Findings(ThresholdModel model, ThresholdSample sample, ThresholdFits fits,
        Sandwich?[]? covariances = null, double[]? functionErrors = null)
    {
        var (problem, terms) = (model.Problem, model.Terms);
        var (findings, coefficients) = (new List<Finding>(), new double[terms.Length]);
        for (var t = 0; t < problem.Thresholds.Length; t++)
        {
            problem.Design.ToOriginal(fits[t], coefficients);
            var curvature = fits.Curvatures[t] ?? model.Pilot.Curvatures[t];
            var undetermined = curvature is null ? null : problem.Undetermined(curvature);
            for (var j = 0; j < terms.Length; j++)
            {
                findings.Add(new(new("coefficient")
                {
                    Term = terms[j],
                    Y = problem.Thresholds[t],
                    Value = fits.IsConstant(t) || undetermined?[j] != false ? double.NaN : coefficients[j],
                    StandardError = covariances?[t]?.StandardError(j),
                }, IsEffect: terms[j] != Design.InterceptName));
            }
        }

        var function =
            fits.MeanProbabilities(sample.Device, sample.X, problem.Link, fits.Coefficients, sample.Weights, [sample.Total])[0];
        for (var t = 0; t < function.Length; t++)
            findings.Add(new(new("cdf") { Y = problem.Thresholds[t], Value = function[t], StandardError = functionErrors?[t] }));
        return findings;
    }
}
