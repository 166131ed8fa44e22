using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The compliers' quantile regression and what follows from it: x̄′β with x̄ the treated's means, and the effect as a
/// percentage of that. A draw holds the coefficients by quantile, then those two by quantile.
/// </summary>
internal sealed class ConditionalEffects
{
    private readonly ComplierSample sample;
    private readonly double[] treatedMeans;
    private readonly int quantiles;
    private readonly int terms;

    public ConditionalEffects(ComplierProfile profile, QuantileCurve curve)
    {
        (sample, Curve, treatedMeans) = (profile.Sample, curve, new double[profile.Sample.Covariates]);
        (quantiles, terms) = (curve.Fits.Length, sample.Design.Columns);
        profile.Linear.TreatedMeans(0, treatedMeans);
        if (Array.Exists(curve.Fits, static fit => double.IsNaN(fit.Coefficients[^1])))
        {
            throw new EstimationException($"The effect of {Wording.Quote(sample.Treatment.Name)} is not identified: given the "
                + "covariates, the rows with a complier weight are all treated or all untreated.");
        }
    }

    public QuantileCurve Curve { get; }

    public int Width => Curve.Width + (2 * quantiles);

    public void Report(FitContext context, List<Finding> findings)
    {
        var names = sample.Regressors.Terms;
        Curve.ReportCoefficients(findings, "coefficient", names, firstDraw: 0);
        Curve.ReportObjectives(findings);
        Curve.Warn(context, "the compliers' quantile regression");
        if (names.Where((_, j) => double.IsNaN(Curve.Fits[0].Coefficients[j])).ToArray() is { Length: > 0 } unidentified)
        {
            context.Warnings.Add(
                $"The rows with a complier weight do not identify {Wording.List(unidentified)}, so those estimates are missing.");
        }

        ReportImpacts(findings);
    }

    /// <summary>Follows the draws' coefficients.</summary>
    public void CompleteDraws(in ComplierDraws draws, DrawBlock block)
    {
        Span<double> means = stackalloc double[treatedMeans.Length];
        for (var k = 0; k < draws.Weights.Count; k++)
        {
            draws.Linear.TreatedMeans(k, means);
            DeriveImpacts(block[k], means);
            block.Failures[k] ??=
                double.IsNaN(block[k][terms - 1]) ? "the treated or the untreated had no complier weight" : null;
        }
    }

    /// <summary>Draws that perturb the scores. The treated's means stay as they are.</summary>
    public IDrawPlan PlanMultiplier() => new Multiplier(this, new MultiplierPlan(sample.Weighted, Curve));

    private void DeriveImpacts(Span<double> numbers, ReadOnlySpan<double> means)
    {
        for (var t = 0; t < quantiles; t++)
        {
            // A term that no treated row has may be unidentified, and then does not matter.
            var untreated = 0.0;
            for (var j = 0; j < terms - 1; j++)
                untreated += means[j] == 0 ? 0 : means[j] * numbers[(t * terms) + j];
            numbers[Curve.Width + t] = untreated;
            numbers[Curve.Width + quantiles + t] = 100 * numbers[(t * terms) + terms - 1] / untreated;
        }
    }

    /// <summary>Analytic errors are by the delta method, with the means taken as fixed.</summary>
    private void ReportImpacts(List<Finding> findings)
    {
        var (numbers, percents) = (new double[Width], new List<Finding>());
        for (var t = 0; t < quantiles; t++)
            Curve.Fits[t].Coefficients.CopyTo(numbers, t * terms);
        DeriveImpacts(numbers, treatedMeans);
        for (var t = 0; t < quantiles; t++)
        {
            var (untreated, percent) = (Curve.Width + t, Curve.Width + quantiles + t);
            double[] gradient = [.. treatedMeans, 0];
            findings.Add(At("complier_y0", t, untreated, gradient));
            Dense.Scale(gradient, -numbers[percent] / numbers[untreated]);
            gradient[^1] = 100 / numbers[untreated];
            percents.Add(At("percent_impact", t, percent, gradient));
        }

        findings.AddRange(percents);

        Finding At(string quantity, int t, int place, double[] gradient)
        {
            var error = Curve.Covariances[t]?.StandardError(gradient);
            return new(new(quantity) { Tau = Curve.Fits[t].Tau, Value = numbers[place], StandardError = error }, place);
        }
    }

    private sealed class Multiplier(ConditionalEffects effects, MultiplierPlan coefficients) : IDrawPlan
    {
        public int Width => effects.Width;

        public int ColumnsForEachDraw => 0;

        public IDrawFitter CreateFitter(IDevice lane, int mostDraws) =>
            new Fitter(effects, coefficients.CreateFitter(lane, mostDraws));
    }

    private sealed class Fitter(ConditionalEffects effects, IDrawFitter coefficients) : IDrawFitter
    {
        public void Fit(in RowWeights weights, DrawBlock block)
        {
            coefficients.Fit(weights, block);
            for (var k = 0; k < weights.Count; k++)
                effects.DeriveImpacts(block[k], effects.treatedMeans);
        }
    }
}
