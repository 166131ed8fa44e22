using System.Collections.Concurrent;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// Structural functions and effects when the outcome is seen only where a censored selector, such as hours of work, is
/// positive. The selector's conditional rank V is the control function.
/// </summary>
public static class SelectionModel
{
    /// <summary>Fits a model such as <c>log(wage) ~ educ + exper | hours ~ children</c>. Errors need draws.</summary>
    /// <exception cref="InputException">The formula, an option or the data is at fault.</exception>
    /// <exception cref="EstimationException">The model cannot be estimated from this data.</exception>
    public static EstimationResult Fit(Table table, string formula, SelectionOptions? options = null,
        IProgress<DrawProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new SelectionOptions();
        options = options with { Tau = Selector.Check(options), V = OptionChecks.Probabilities(options.V, "--v") };
        OptionChecks.Require(
            options is { Contrast: null, From: null, To: null } or { Contrast: not null, From: not null, To: not null },
            "--contrast, --from and --to go together, as in --contrast educ --from 12 --to 16.");
        OptionChecks.Require(options.From is null || options.From != options.To,
            "--from and --to are the same; give two values.");
        var request = new SampleRequest(formula) { AllowsPlaceholder = true, KeepsMissingOutcome = true };
        var estimation = new Estimation(table, request, options, progress, cancellationToken);
        OptionChecks.Require(estimation.Frame.HasSecondPart,
            "selection needs a selector: end the formula with '| hours ~ excluded terms', or '| hours ~ 1' if there are none.");
        estimation.FitEachSample((context, rows) => Fit(context, rows, options));
        return estimation.Finish("selection", options);
    }

    /// <summary>
    /// Fits arrays, one for each variable. The covariates are named x1, x2 and so on, and the excluded variables z1, z2 and
    /// so on. The outcome may be NaN where the selector is zero.
    /// </summary>
    /// <inheritdoc cref="Fit(Table, string, SelectionOptions?, IProgress{DrawProgress}?, CancellationToken)" path="/exception"/>
    public static EstimationResult FitArrays(double[] outcome, IReadOnlyList<double[]> covariates, double[] selector,
        IReadOnlyList<double[]> excluded, double[]? weights = null, SelectionOptions? options = null,
        IProgress<DrawProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        var arrays = new ArrayModel(outcome, covariates);
        arrays.AddSelector(selector, excluded);
        options = arrays.AddWeights(weights, options ?? new SelectionOptions());
        return Fit(arrays.Table, arrays.Formula, options, progress, cancellationToken);
    }

    private static SampleFit Fit(FitContext context, ModelSample all, SelectionOptions options)
    {
        var (rows, dropped) = Selector.Usable(all, options, context.Warnings);
        var (sample, device) = (new WeightedSample(context.Device, rows), context.Device);
        double[] taus = [.. options.Tau];
        var selected = new OutcomeSample(context, device, rows, null, null, HostWeightDraws.WeightsOf(sample), options);
        var (thresholds, ranks) = (ThresholdGrid.Bracketing(options, [selected], taus), selected.Estimate.Ranks);
        var basis = ControlBasis.Common(rows, [selected])[0];
        var local = new LocalEffects(basis, options, thresholds);
        var global = options is { Contrast: { } variable, From: { } from, To: { } to }
            ? new GlobalEffects(basis, variable, from, to, thresholds, taus)
            : null;

        var regressors = basis.Under(ranks);
        var model = new PredictiveModel(context, device, regressors, new WeightedColumn(selected.Outcome, selected.Weights),
            thresholds, ThresholdGrid.LinkOf(options));
        var quantiles = LocalQuantiles.Fit(device, regressors, selected.Outcome, selected.Weights, taus, context.Cancellation);
        var findings = Report(device, selected.Estimate, model.Estimate, quantiles);

        var review = new DistributionReview(context.Warnings, rows.Outcome.Name);
        review.OfFits([new(null, model)], selected.SelectorModels);
        review.OfSamples([selected], options);
        var hasTreated = global?.ReviewSupport(selected.Estimate, context.Warnings) == true;
        review.OfInversions(findings.Where(finding => finding.Estimate.Quantity == "qsf" || (hasTreated && finding.IsEffect)));
        ReviewLocalObjects(context.Warnings, options.V, ranks, quantiles);
        var diagnostics = review.Diagnostics(thresholds, [selected.Diagnostics], bandwidth: global?.Bandwidth);
        var fit = HostWeightDraws.Fit(context, sample, findings, diagnostics with { NonUniqueTau = quantiles.NonUniqueTau },
            [model, .. selected.SelectorModels.Select(first => first.Model)], Redraw);
        return fit with { Dropped = dropped };

        List<Finding> Redraw(IDevice lane, ColumnView weights, ConcurrentBag<string> lost)
        {
            var first = selected.Refit(lane, weights, lost) ?? throw new SolverException("no selected row had any weight");
            var drawn = basis.Under(first.Ranks);
            return Report(lane, first, model.Refit(lane, first.Weights, lost, drawn.Source),
                LocalQuantiles.Fit(lane, drawn, selected.Outcome, first.Weights, taus, context.Cancellation));
        }

        List<Finding> Report(IDevice lane, FirstStepFit first, ConditionalDistribution outcome, LocalQuantiles linear)
        {
            var found = new List<Finding>();
            local.Report(found, lane, first, outcome, linear.Coefficients);
            global?.Report(found, lane, first, outcome);
            return found;
        }
    }

    private static void ReviewLocalObjects(List<string> warnings, IReadOnlyList<double> wanted, double[] ranks,
        LocalQuantiles quantiles)
    {
        var (lowest, highest) = (ranks.Min(), ranks.Max());
        if (wanted.Where(v => v < lowest || v > highest).Select(Wording.Number).ToList() is { Count: > 0 } outside)
        {
            warnings.Add(
                $"V runs from {Wording.Number(Math.Round(lowest, 3))} to {Wording.Number(Math.Round(highest, 3))} among "
                + $"the selected, so the local objects at v = {Wording.List(outside)} are extrapolated.");
        }

        if (quantiles.NonUniqueTau.Length > 0)
        {
            warnings.Add("The solution of the local quantile regression is not unique at tau = "
                + $"{Wording.List([.. quantiles.NonUniqueTau.Select(Wording.Number)])}; one of them is reported.");
        }
    }
}
