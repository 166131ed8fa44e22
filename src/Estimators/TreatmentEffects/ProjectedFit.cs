using Ogive.Data;
using Ogive.Kernels;

namespace Ogive.Estimators;

/// <summary>The full-sample fit of Abadie, Angrist and Imbens (2002), which is also the plan that draws refit.</summary>
internal sealed class ProjectedFit
{
    private const int HighestCrossValidatedOrder = 8;

    /// <summary><paramref name="p"/> holds the propensity's values.</summary>
    public ProjectedFit(ComplierSample sample, Propensity propensity, double[] p, QuantileTreatmentEffectOptions options, double[] taus)
    {
        (Sample, Propensity, FirstStep) = (sample, propensity, options.FirstStep);
        var (weighted, weights) = (sample.Weighted, sample.Weighted.Weights);
        using var compliers = new ComplierWeights(sample, weighted.Device, 1);
        compliers.Kappa(propensity.Fitted, weights);
        (Share, ComplierMeans) = (compliers.Total(0) / weighted.Total, new double[sample.Covariates]);
        if (!(Share > 1e-10))
        {
            throw new EstimationException($"The instrument {Wording.Quote(sample.Instrument.Name)} moves nobody: the estimated share of "
                + $"compliers is {Wording.Number(Math.Round(Share, 4))}. Use a stronger instrument or another --propensity.");
        }

        compliers.Means(0, ComplierMeans);
        Bases = SeriesBases.Build(sample, FirstStep, options.SeriesOrder ?? HighestCrossValidatedOrder);
        if (options.SeriesOrder is null)
        {
            CrossValidation = compliers.CrossValidate(FirstStep, Bases, weights);
            var order = BestOrder(CrossValidation);
            Bases = Array.ConvertAll(Bases, basis => basis with { Degree = order });
        }

        var projected = weighted.Download(compliers.Project(FirstStep, Bases, propensity.Fitted, weights));
        var total = 0.0;
        for (var row = 0; row < projected.Length; row++)
        {
            total += weighted.WeightAt(row) * Math.Max(projected[row], 0);
            NegativeWeightRows += projected[row] < -Propensity.Limit ? 1 : 0;
        }

        var fitWeights = RowWeights.Of(weighted.Upload(row => weighted.WeightAt(row) * Math.Max(projected[row], 0)));
        Scores = new ComplierScores(sample, propensity, p, projected, taus);
        Curve = new QuantileCurve(weighted, sample.Problem, taus, fitWeights, total, Scores);
        if (double.IsNaN(Curve.Fits[0].Coefficients[^1]))
        {
            throw new EstimationException($"The effect of {Wording.Quote(sample.Treatment.Name)} is not identified: given the covariates, "
                + "the rows with a positive complier weight are all treated or all untreated.");
        }
    }

    public ComplierSample Sample { get; }

    public Propensity Propensity { get; }

    public FirstStep FirstStep { get; }

    public SeriesBasis[] Bases { get; }

    public double[] CrossValidation { get; } = [];

    public double Share { get; }

    public double[] ComplierMeans { get; }

    public int NegativeWeightRows { get; }

    public ComplierScores Scores { get; }

    public QuantileCurve Curve { get; }

    /// <summary>A higher order must do better by more than rounding.</summary>
    private static int BestOrder(double[] errors)
    {
        var best = 0;
        for (var k = 1; k < errors.Length; k++)
            best = errors[k] < (errors[best] * (1 - 1e-10)) - 1e-20 ? k : best;
        return best + 1;
    }
}
