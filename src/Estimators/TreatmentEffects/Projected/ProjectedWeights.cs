using Ogive.Kernels;

namespace Ogive.Estimators;

/// <summary>The first step of Abadie, Angrist and Imbens (2002) in the full sample: κ_ν, and the bases that draws keep.</summary>
internal sealed class ProjectedWeights
{
    private const int HighestCrossValidatedOrder = 8;

    private readonly double[] crossValidation = [];
    private readonly int negativeRows;

    public ProjectedWeights(ComplierSample sample, Propensity propensity, QuantileTreatmentEffectOptions options)
    {
        var (weighted, weights) = (sample.Weighted, sample.Weighted.Weights);
        using var compliers = new ComplierWeights(sample, weighted.Device, 1);
        compliers.Kappa(propensity.Fitted, weights);
        (Step, Bases) =
            (options.FirstStep, SeriesBases.Build(sample, options.FirstStep, options.SeriesOrder ?? HighestCrossValidatedOrder));
        if (options.SeriesOrder is null)
        {
            crossValidation = compliers.CrossValidate(Step, Bases, weights);
            var order = BestOrder(crossValidation);
            Bases = Array.ConvertAll(Bases, basis => basis with { Degree = order });
        }

        Values = weighted.Download(compliers.Project(Step, Bases, propensity.Fitted, weights));
        for (var row = 0; row < Values.Length; row++)
        {
            Total += weighted.WeightAt(row) * Math.Max(Values[row], 0);
            negativeRows += Values[row] < -Propensity.Limit && weighted.WeightAt(row) > 0 ? 1 : 0;
        }

        Weights = RowWeights.Of(weighted.Upload(row => weighted.WeightAt(row) * Math.Max(Values[row], 0)));
    }

    public FirstStep Step { get; }

    public SeriesBasis[] Bases { get; }

    /// <summary>κ_ν, in the device's order.</summary>
    public double[] Values { get; }

    /// <summary>w·max(κ_ν, 0).</summary>
    public RowWeights Weights { get; }

    public double Total { get; }

    public ComplierDiagnostics Describe(ComplierDiagnostics diagnostics) =>
        diagnostics with { SeriesOrder = Bases[0].Degree, CrossValidation = crossValidation, NegativeWeightRows = negativeRows };

    /// <summary>A higher order must do better by more than rounding.</summary>
    private static int BestOrder(double[] errors)
    {
        var best = 0;
        for (var k = 1; k < errors.Length; k++)
            best = errors[k] < (errors[best] * (1 - 1e-10)) - 1e-20 ? k : best;
        return best + 1;
    }
}
