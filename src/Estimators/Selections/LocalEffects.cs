using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The local structural functions and their derivatives, at one x and each v, and the average derivative.</summary>
internal sealed class LocalEffects
{
    private readonly ControlBasis located;
    private readonly ControlBasis? locatedSlopes;
    private readonly ControlBasis? ownSlopes;
    private readonly SelectionOptions options;
    private readonly double[] thresholds;

    public LocalEffects(ControlBasis basis, SelectionOptions options, double[] thresholds)
    {
        var settings = options.At is null ? [] : VariableSetting.ParseList(options.At);
        OptionChecks.Require(settings.All(setting => setting.Name != Variable.Placeholder), "--at cannot set .v; use --v.");
        (located, this.options, this.thresholds) = (settings.Count == 0 ? basis : basis.At(settings), options, thresholds);
        if (options.Derivative is { } variable)
            (locatedSlopes, ownSlopes) = (located.Derivative(variable), basis.Derivative(variable));
    }

    /// <summary><paramref name="quantiles"/> holds the quantile regression's coefficients for each tau.</summary>
    public void Report(List<Finding> findings, IDevice device, FirstStepFit first, ConditionalDistribution outcome,
        double[][] quantiles)
    {
        var (points, slopes) = (located.MeansAt(options.V, first.Weights), locatedSlopes?.MeansAt(options.V, first.Weights));
        for (var k = 0; k < points.Length; k++)
        {
            var v = options.V[k];
            Linear("lasf", "lqsf", null, v, points[k]);
            if (slopes is not null)
                Linear("ladf", "lqdf", options.Derivative, v, slopes[k]);

            var person = RowSource.Of(1, [.. points[k].Select(value => new HostColumn([value]))]);
            var function = outcome.Over(device, person, ColumnView.Constant(1, 1))[0].Function;
            for (var t = 0; t < thresholds.Length; t++)
                findings.Add(new(new("ldsf") { V = v, Y = thresholds[t], Value = function[t] }));
        }

        if (ownSlopes is not null)
        {
            var average = At(ownSlopes.Under(first.Ranks).Source.Means(first.Weights), outcome.MeanCoefficients);
            findings.Add(new(new("average_derivative") { Term = options.Derivative, Value = average }));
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
