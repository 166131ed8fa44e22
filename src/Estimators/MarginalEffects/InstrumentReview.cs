using MathNet.Numerics;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The full-sample propensity's errors, the instruments' joint test, and where they have power.</summary>
internal sealed class InstrumentReview
{
    private const double WeakF = 10;
    private const int Deciles = 10;

    private readonly ChoiceFit choice;
    private readonly ChoiceSample sample;
    private readonly double[] p;
    private readonly Sandwich covariance;
    private readonly double[][] gradients;
    private readonly double? strength;

    public InstrumentReview(ChoiceFit choice, double[] p, List<string> warnings)
    {
        (this.choice, sample, this.p) = (choice, choice.Sample, p);
        var (weighted, size) = (sample.Weighted, sample.Design.Columns);
        Influence = new PropensityInfluence(weighted, sample.Propensity);
        var own = sample.Parametric == sample.Propensity ? Influence
            : new PropensityInfluence(weighted, sample.Parametric);

        // The whitened columns' Gram matrix is the total weight, so these loadings are that multiple of the inverse bread.
        var influence = own.Correction(choice.Device, sample.Design.X, weighted.Weights);
        Dense.Scale(influence.Loadings, 1 / weighted.Total);
        var meat = Sandwich.Meat(choice.Device, new RowScores(sample.Design.X, RowWeights.Of(influence.Factor)),
            weighted.Clusters);
        (covariance, gradients) = (Sandwich.Of(influence.Loadings, meat, size), sample.OriginalGradients(size, size));

        Tests = [.. Wald("irrelevant_instruments", "propensity", covariance, sample.Parametric.Fitted.Coefficients,
            sample.Covariates..)];
        strength = Tests is [var test] ? test.Statistic / test.DegreesOfFreedom : null;
        if (strength < WeakF)
        {
            warnings.Add($"The instruments are weak: their joint F is {Wording.Number(Math.Round(strength.Value, 2))}, below "
                + $"{WeakF}, so "
                + "the estimates rest on the covariates and the model's shape, and their errors are unreliable.");
        }
    }

    public PropensityInfluence Influence { get; }

    public HypothesisTest[] Tests { get; }

    /// <summary>The test that some coefficients are all zero. There is none when their covariance is singular.</summary>
    public static IEnumerable<HypothesisTest> Wald(string name, string quantity, Sandwich? covariance, double[] coefficients,
        Range tested)
    {
        var (first, count) = tested.GetOffsetAndLength(coefficients.Length);
        if (count == 0 || covariance?.Wald(coefficients, first, count) is not { } statistic)
            return [];
        var chance = SpecialFunctions.GammaUpperRegularized(count / 2.0, statistic / 2);
        return [new HypothesisTest(name, "wald", quantity) { Statistic = statistic, DegreesOfFreedom = count, PValue = chance }];
    }

    public double CoefficientError(int coefficient) => covariance.StandardError(gradients[coefficient]);

    /// <summary>By the delta method: the coefficients move both the index's slope and ṗ.</summary>
    public double DerivativeError(int instrument)
    {
        var (weighted, link) = (sample.Weighted, sample.Propensity.Fitted.Link);
        var (index, gradient, through) =
            (weighted.Download(choice.Index), new double[gradients.Length], new double[gradients.Length]);
        using var bend = weighted.Upload(row => weighted.WeightAt(row) * ChoiceFit.SlopeAt(link, index[row])
            * (link == Link.Probit ? -index[row] : link == Link.Logit ? 1 - (2 * p[row]) : 0));
        foreach (var (column, part) in sample.Derivatives.Parts.Index().Where(each => each.Item.Instrument == instrument))
        {
            var (slopes, direct) = (sample.Derivatives.Slopes.Column(column), 0.0);
            choice.Device.Sums(slopes, weighted.Weights.Times(choice.Slope), new Span<double>(ref direct));
            choice.Device.Sums(sample.Design.X, RowWeights.Of(bend).Times(slopes), through);
            Dense.AddScaled(gradient, direct / weighted.Total, gradients[part.Coefficient]);
            Dense.AddScaled(gradient, choice.Coefficients[part.Coefficient] / weighted.Total, through);
        }

        return covariance.StandardError(gradient);
    }

    public MarginalDiagnostics Describe(MarginalDiagnostics support) =>
        support with { InstrumentF = strength, InstrumentPower = Power() };

    /// <summary>Moffitt's Figure 2. Its deciles and quartiles count each row with weight once.</summary>
    private List<PropensitySpread> Power()
    {
        var baseline = Baseline();
        var rows = Enumerable.Range(0, p.Length).Where(row => sample.Weighted.WeightAt(row) > 0).ToArray();
        var (scratch, cuts) = (Array.ConvertAll(rows, row => baseline[row]), new double[Deciles - 1]);
        for (int d = 0, rank = 0; d < cuts.Length; d++)
        {
            var next = (int)Math.Ceiling((d + 1.0) * rows.Length / Deciles) - 1;
            (cuts[d], rank) = (Selection.AtRank(scratch.AsSpan(rank), next - rank), next);
        }

        var members = Enumerable.Range(0, Deciles).Select(_ => new List<int>((rows.Length / Deciles) + 1)).ToArray();
        foreach (var row in rows)
        {
            var decile = 0;
            foreach (var cut in cuts)
                decile += baseline[row] > cut ? 1 : 0;
            members[decile].Add(row);
        }

        List<PropensitySpread> spreads = [];
        foreach (var (decile, own) in members.Index().Where(each => each.Item.Count > 0))
        {
            double[] Quantiles(double[] values, params double[] levels)
            {
                for (var i = 0; i < own.Count; i++)
                    scratch[i] = values[own[i]];
                return Array.ConvertAll(levels, level => Selection.Quantile(scratch.AsSpan(0, own.Count), level));
            }

            spreads.Add(new(decile + 1, Quantiles(baseline, 0.5)[0], Quantiles(p, 0, 0.25, 0.5, 0.75, 1)));
        }

        return spreads;
    }

    /// <summary>The propensity with the instruments' columns at their means.</summary>
    private double[] Baseline()
    {
        var (design, fitted) = (sample.Design, sample.Parametric.Fitted);
        var (original, means) = (new double[design.Columns], new double[design.Columns]);
        design.ToOriginal(fitted.Coefficients, original);
        choice.Device.Sums(design.X, sample.Weighted.Weights, means);
        Dense.Scale(means, 1 / sample.Weighted.Total);
        design.ToOriginalMeans(means);
        original[0] += Dense.Dot(original.AsSpan(sample.Covariates), means.AsSpan(sample.Covariates));

        // Summing the columns as given, in one order, leaves rows with the same covariates exactly tied.
        var index = new double[sample.Rows];
        Array.Fill(index, original[0]);
        for (var j = 1; j < sample.Covariates; j++)
            Dense.AddScaled(index, original[j], design.Originals[j].Values);
        using var baseline = sample.Upload([index]);
        choice.Device.Predict(new Probabilities(baseline, fitted.Link, null, [1]), sample.AllRows, baseline);
        return sample.Weighted.Download(baseline);
    }
}
