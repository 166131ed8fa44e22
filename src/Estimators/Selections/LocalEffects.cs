using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The local structural functions and their derivatives, at one x and each v, and the average derivative.</summary>
internal sealed class LocalEffects
{
    private readonly Design covariates;
    private readonly Design located;
    private readonly SelectionOptions options;
    private readonly double[] thresholds;

    public LocalEffects(Design covariates, SelectionOptions options, double[] thresholds)
    {
        var settings = options.At is null ? [] : VariableSetting.ParseList(options.At);
        OptionChecks.Require(settings.All(setting => setting.Name != Variable.Placeholder), "--at cannot set .v; use --v.");
        (this.covariates, this.options, this.thresholds) = (covariates, options, thresholds);
        located = settings.Count == 0 ? covariates : covariates.At(settings);
    }

    /// <summary><paramref name="quantiles"/> holds the quantile regression's coefficients for each tau.</summary>
    public void Report(List<Finding> findings, IDevice device, FirstStepFit first, ConditionalDistribution outcome,
        double[][] quantiles)
    {
        var means = located.UsesPlaceholder ? [] : located.Means(first.Weights);
        foreach (var v in options.V)
        {
            var point = ControlBasis.MeansAt(located, means, v, first.Weights);
            Linear("lasf", "lqsf", null, v, point);
            if (options.Derivative is { } variable)
            {
                var slopes = ControlBasis.Derivative(located, variable, Rows.Filled(first.Ranks.Length, v));
                Linear("ladf", "lqdf", variable, v, slopes.Means(first.Weights));
            }

            var function = outcome.Over(device, Array.ConvertAll(point, value => new[] { value }), [1.0])[0].Function;
            for (var t = 0; t < thresholds.Length; t++)
                findings.Add(new(new("ldsf") { V = v, Y = thresholds[t], Value = function[t] }));
        }

        if (options.Derivative is { } term)
        {
            var slopes = ControlBasis.Derivative(covariates, term, first.Ranks).Means(first.Weights);
            findings.Add(new(new("average_derivative") { Term = term, Value = At(slopes, outcome.MeanCoefficients) }));
        }

        void Linear(string ofMean, string ofQuantile, string? term, double v, double[] point)
        {
            findings.Add(new(new(ofMean) { Term = term, V = v, Value = At(point, outcome.MeanCoefficients) }));
            for (var k = 0; k < quantiles.Length; k++)
                findings.Add(new(new(ofQuantile) { Term = term, V = v, Tau = options.Tau[k], Value = At(point, quantiles[k]) }));
        }

        double At(double[] point, double[] coefficients) =>
            outcome.Free?.MovePoint(point) == true ? double.NaN : Dense.Dot(point, coefficients);
    }
}
