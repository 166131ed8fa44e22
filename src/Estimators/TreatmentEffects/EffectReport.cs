namespace Ogive.Estimators;

/// <summary>Joins a method's fit, the complier profile and any comparisons into one sample's result.</summary>
internal sealed class EffectReport(FitContext context, ComplierProfile profile, IComplierFit fit, QuantileCurve? plain)
{
    private readonly ComplierSample sample = profile.Sample;
    private readonly EffectLayout layout = new(fit, profile, plain);
    private readonly List<Finding> findings = [];

    /// <summary><paramref name="overlap"/> holds what the propensity showed.</summary>
    public SampleFit Build(ComplierDiagnostics overlap)
    {
        var rest = new List<Finding>();
        var strength = profile.Report(context, rest, Refitted(layout.Profile));
        var diagnostics = fit.Report(context, findings, overlap with { FirstStageF = strength });
        findings.AddRange(rest);
        if (plain is not null)
        {
            plain.ReportCoefficients(findings, "qr", sample.Regressors.Terms, layout.PlainCoefficients);
            plain.Warn(context, "the plain quantile regression");
            ReportLinear("ols", instrumented: false, layout.LeastSquares);
            ReportLinear("2sls", instrumented: true, layout.TwoStageLeastSquares);
        }

        return new SampleFit(sample.Weighted, findings, diagnostics with { CollinearTerms = sample.Regressors.CollinearTerms },
            () => context.UsesMultiplier
                ? new EffectMultiplierPlan(fit.PlanMultiplier(),
                    plain is null ? null : new MultiplierPlan(sample.Weighted, plain))
                : new EffectRefitPlan(fit, profile, plain, layout))
        {
            TestsFromDraws = fit.Tests,
        };
    }

    /// <summary>The place of a number that only refitted draws give.</summary>
    private int? Refitted(int place) => context.UsesMultiplier ? null : place;

    private void ReportLinear(string quantity, bool instrumented, int firstDraw)
    {
        var terms = sample.Regressors.Terms;
        var coefficients = new double[terms.Length];
        profile.Linear.Outcome(0, instrumented, coefficients);
        var covariance = profile.Linear.OutcomeCovariance(instrumented);
        for (var j = 0; j < coefficients.Length; j++)
        {
            var estimate =
                new Estimate(quantity) { Term = terms[j], Value = coefficients[j], StandardError = covariance?.StandardError(j) };
            findings.Add(new Finding(estimate, Refitted(firstDraw + j)));
        }
    }
}
