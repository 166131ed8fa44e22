using Ogive.Data;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Turns a projected fit into estimates, diagnostics and warnings.</summary>
internal sealed class EffectReport(FitContext context, ProjectedFit fit, QuantileCurve? plain)
{
    private const double WeakInstrumentF = 10;
    private const double LargeGap = 2;

    private readonly ComplierSample sample = fit.Sample;
    private readonly EffectLayout layout = new(fit.Curve.Fits.Length, fit.Sample.Design.Columns, plain is not null);
    private readonly LinearModels linear = new LinearModels(fit.Sample, context.Device, 1).Fit(fit.Sample.Weighted.Weights);
    private readonly List<Finding> findings = [];

    private string[] Terms => sample.Regressors.Terms;

    /// <summary><paramref name="overlap"/> holds what the propensity showed.</summary>
    public SampleFit Build(ComplierDiagnostics overlap)
    {
        var treatedMeans = new double[sample.Covariates];
        linear.TreatedMeans(0, treatedMeans);
        fit.Curve.ReportCoefficients(findings, "coefficient", Terms, firstDraw: 0);
        fit.Curve.ReportObjectives(findings);
        fit.Curve.Warn(context, "the compliers' quantile regression");
        WarnOfUnidentifiedTerms();
        ReportImpacts(treatedMeans);
        ReportGaps();
        var strength = ReportFirstStage();
        Add(new Estimate("complier_share") { Value = fit.Share }, layout.Share);
        for (var j = sample.Design.HasIntercept ? 1 : 0; j < sample.Covariates; j++)
            Add(new Estimate("complier_mean") { Term = Terms[j], Value = fit.ComplierMeans[j] }, layout.ComplierMeans + j);
        if (plain is not null)
        {
            plain.ReportCoefficients(findings, "qr", Terms, layout.PlainCoefficients);
            plain.Warn(context, "the plain quantile regression");
            ReportLinear("ols", instrumented: false, layout.LeastSquares);
            ReportLinear("2sls", instrumented: true, layout.TwoStageLeastSquares);
        }

        var diagnostics = new Diagnostics
        {
            CollinearTerms = sample.Regressors.CollinearTerms,
            NonUniqueTau = fit.Curve.NonUniqueTau,
            Compliers = overlap with
            {
                FirstStageF = strength,
                SeriesOrder = fit.Bases[0].Degree,
                CrossValidation = fit.CrossValidation,
                NegativeWeightRows = fit.NegativeWeightRows,
            },
        };
        return new SampleFit(sample.Weighted, findings, diagnostics,
            () => context.UsesMultiplier ? new EffectMultiplierPlan(fit, plain, layout, treatedMeans) : new EffectRefitPlan(fit, plain, layout));
    }

    private void Add(Estimate estimate, int draw) => findings.Add(new Finding(estimate, context.UsesMultiplier && draw >= layout.Share ? null : draw));

    private void WarnOfUnidentifiedTerms()
    {
        var unidentified = Terms.Where((_, j) => double.IsNaN(fit.Curve.Fits[0].Coefficients[j])).ToArray();
        if (unidentified.Length > 0)
            context.Warnings.Add($"The rows with a positive complier weight do not identify {Wording.List(unidentified)}, so those estimates are missing.");
    }

    /// <summary>Analytic errors are by the delta method, with the means taken as fixed.</summary>
    private void ReportImpacts(double[] treatedMeans)
    {
        var (numbers, fits) = (new double[layout.Width], fit.Curve.Fits);
        for (var t = 0; t < fits.Length; t++)
            fits[t].Coefficients.CopyTo(numbers, t * layout.Terms);
        layout.DeriveImpacts(numbers, treatedMeans);
        var percents = new List<(Estimate Estimate, int Draw)>();
        for (var t = 0; t < fits.Length; t++)
        {
            var (untreated, percent) = (numbers[layout.UntreatedQuantiles + t], numbers[layout.PercentImpacts + t]);
            double[] gradient = [.. treatedMeans, 0];
            Add(At("complier_y0", t, untreated, gradient), layout.UntreatedQuantiles + t);
            Dense.Scale(gradient, -percent / untreated);
            gradient[^1] = 100 / untreated;
            percents.Add((At("percent_impact", t, percent, gradient), layout.PercentImpacts + t));
        }

        foreach (var (estimate, draw) in percents)
            Add(estimate, draw);

        Estimate At(string quantity, int t, double value, double[] gradient) =>
            new(quantity) { Tau = fits[t].Tau, Value = value, StandardError = fit.Curve.Covariances[t]?.StandardError(gradient) };
    }

    private void ReportGaps()
    {
        var large = new List<string>();
        for (var t = 0; t < layout.Quantiles; t++)
        {
            var (tau, gap) = (fit.Curve.Fits[t].Tau, fit.Scores.Gaps[t] / fit.Curve.Covariances[t]?.StandardError(sample.Covariates));
            findings.Add(new Finding(new Estimate("first_step_gap") { Tau = tau, Value = gap }));
            if (gap is > LargeGap or < -LargeGap)
                large.Add(Wording.Number(tau));
        }

        if (large.Count > 0)
        {
            context.Warnings.Add($"The first-step gap is over {LargeGap} standard errors at tau = {Wording.List(large)}: the series fits the "
                + "complier weights poorly, which biases the effect. Try --first-step flexible, a higher --series-order or --series-cells.");
        }
    }

    /// <summary>Returns the robust F, or null when the instrument determines the treatment.</summary>
    private double? ReportFirstStage()
    {
        var (takeUp, error) = (linear.FirstStage(0), linear.FirstStageError());
        var isExact = error < 1e-12 * takeUp;
        Add(new Estimate("first_stage") { Term = sample.Instrument.Name, Value = takeUp, StandardError = isExact ? 0 : error }, layout.FirstStage);
        var strength = takeUp * takeUp / (error * error);
        if (strength < WeakInstrumentF)
        {
            context.Warnings.Add($"The instrument {Wording.Quote(sample.Instrument.Name)} is weak: its first-stage F is "
                + $"{Wording.Number(Math.Round(strength, 2))}, below {WeakInstrumentF}, so the estimates and their errors are unreliable.");
        }

        return !isExact && double.IsFinite(strength) ? strength : null;
    }

    private void ReportLinear(string quantity, bool instrumented, int firstDraw)
    {
        var coefficients = new double[layout.Terms];
        linear.Outcome(0, instrumented, coefficients);
        var covariance = linear.OutcomeCovariance(instrumented);
        for (var j = 0; j < coefficients.Length; j++)
            Add(new Estimate(quantity) { Term = Terms[j], Value = coefficients[j], StandardError = covariance?.StandardError(j) }, firstDraw + j);
    }
}
