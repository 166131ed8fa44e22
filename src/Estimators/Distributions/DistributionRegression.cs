using Ogive.Data;
using Ogive.Kernels;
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
        var request = new SampleRequest(formula) { NeedsOnlyColumns = true };
        var estimation = new Estimation(table, request, options, progress, cancellationToken);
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
        var outcome = new WeightedColumn(ColumnView.Of(rows.Outcome.Values), weights);
        var thresholds = ThresholdGrid.Choose(options, outcome);
        var model = new ThresholdModel(context, context.Device, DesignRows.Of(rows.Covariates, rows.RowCount), outcome,
            thresholds, ThresholdGrid.LinkOf(options), everyCurvature: true);
        var review = new DistributionReview(context.Warnings, rows.Outcome.Name);
        review.OfFits([new(null, model)], []);
        review.OfConstantThresholds(model, given: options.Thresholds is not null);

        // Only a logit with an intercept has the empirical distribution as its mean fitted value, and only at its maximum.
        var isEmpirical = options.Link == BinaryLink.Logit && rows.Covariates.HasIntercept;
        var function = isEmpirical ? model.Pilot.Shares : MeanProbabilities(context.Device, model, weights);

        // The errors of merged rows need a larger matrix in place of theirs.
        if (model.Problem.Merged is not null)
            model.Problem.ReleaseRows();
        var findings = context.HasDraws
            ? Findings(model, model.Pilot, model.Pilot, function)
            : Findings(model, model.Pilot, model.Pilot, function, DistributionErrors.OfCoefficients(sample, model, weights),
                isEmpirical ? DistributionErrors.OfShares(sample, model, weights) : null);
        return HostWeightDraws.Fit(sample, findings, review.Diagnostics(thresholds, []), [model], (lane, drawn, _) =>
        {
            using var draw = new ThresholdSample(lane, model.Problem, drawn);
            var mayLoseTerms = !context.UsesMultiplier && draw.HasWeightlessRows;
            var fits = context.UsesMultiplier
                ? ThresholdSolver.Perturb(draw, model.Pilot)
                : ThresholdSolver.Refit(draw, model.Pilot, everyCurvature: mayLoseTerms);
            return Findings(model, fits, mayLoseTerms ? fits : model.Pilot,
                isEmpirical && !context.UsesMultiplier ? fits.Shares : draw.MeanProbabilities(fits));
        });
    }

    private static double[] MeanProbabilities(IDevice device, ThresholdModel model, ColumnView weights)
    {
        using var placed = new ThresholdSample(device, model.Problem, weights);
        return placed.MeanProbabilities(model.Pilot);
    }

    /// <summary>
    /// A coefficient is missing where the curvatures of <paramref name="judged"/> show it to be infinite, as under separation,
    /// or not identified.
    /// </summary>
    private static List<Finding> Findings(ThresholdModel model, ThresholdFits fits, ThresholdFits judged, double[] function,
        double[]?[]? errors = null, double[]? functionErrors = null)
    {
        var (problem, terms) = (model.Problem, model.Terms);
        var (findings, coefficients) = (new List<Finding>(), new double[terms.Length]);
        for (var t = 0; t < problem.Thresholds.Length; t++)
        {
            problem.Design.ToOriginal(fits[t], coefficients);
            var curvature = judged.Curvatures[t];
            var undetermined = curvature is null ? null : problem.Undetermined(curvature);
            for (var j = 0; j < terms.Length; j++)
            {
                findings.Add(new(new("coefficient")
                {
                    Term = terms[j],
                    Y = problem.Thresholds[t],
                    Value = fits.IsConstant(t) || undetermined?[j] != false ? double.NaN : coefficients[j],
                    StandardError = errors?[t]?[j],
                }, IsEffect: terms[j] != Design.InterceptName));
            }
        }

        for (var t = 0; t < function.Length; t++)
            findings.Add(new(new("cdf") { Y = problem.Thresholds[t], Value = function[t], StandardError = functionErrors?[t] }));
        return findings;
    }
}
