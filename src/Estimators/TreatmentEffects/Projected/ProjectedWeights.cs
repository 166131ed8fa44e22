using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The first step of Abadie, Angrist and Imbens (2002) in the full sample: κ_ν, and the order that draws keep.</summary>
internal sealed class ProjectedWeights
{
    private const int HighestCrossValidatedOrder = 8;

    private readonly double[] crossValidation;
    private readonly int negativeRows;

    public ProjectedWeights(ComplierSample sample, Propensity propensity, QuantileTreatmentEffectOptions options)
    {
        var (weighted, weights) = (sample.Weighted, sample.Weighted.Weights);
        Step = options.FirstStep;
        var bases = SeriesBases.Build(sample, Step, options.SeriesOrder ?? HighestCrossValidatedOrder);
        using var u = bases[0].U;
        var compliers = new ComplierWeights(sample, weighted.Device, 1);
        compliers.Kappa(propensity.Fitted, weights);
        crossValidation = options.SeriesOrder is null ? compliers.CrossValidate(Step, bases, weights) : [];
        Order = options.SeriesOrder ?? BestOrder(crossValidation);

        var column =
            compliers.Project(Step, Array.ConvertAll(bases, basis => basis with { Degree = Order }), propensity.Fitted, weights);
        var (total, negative) = (0.0, 0);
        weighted.Device.Update(column, (first, kappa) =>
        {
            for (var i = 0; i < kappa.Length; i++)
            {
                var weight = weighted.WeightAt(first + i);
                negative += kappa[i] < -Propensity.Limit && weight > 0 ? 1 : 0;
                total += kappa[i] = weight * Math.Max(kappa[i], 0);
            }
        });
        (Weights, Total, negativeRows) = (RowWeights.Of(column), total, negative);
    }

    public FirstStep Step { get; }

    public int Order { get; }

    /// <summary>w·max(κ_ν, 0).</summary>
    public RowWeights Weights { get; }

    public double Total { get; }

    public ComplierDiagnostics Describe(ComplierDiagnostics diagnostics) =>
        diagnostics with { SeriesOrder = Order, CrossValidation = crossValidation, NegativeWeightRows = negativeRows };

    /// <summary>A higher order must do better by more than rounding.</summary>
    private static int BestOrder(double[] errors)
    {
        var best = 0;
        for (var k = 1; k < errors.Length; k++)
            best = errors[k] < (errors[best] * (1 - 1e-10)) - 1e-20 ? k : best;
        return best + 1;
    }
}
