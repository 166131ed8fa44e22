using MathNet.Numerics;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The full-sample propensity's errors, the instruments' joint test, and where they have power.</summary>
internal sealed class InstrumentReview
{
    private const double WeakF = 10;

    private readonly ChoiceFit choice;
    private readonly ChoiceSample sample;
    private readonly Sandwich covariance;
    private readonly double[][] gradients;
    private readonly double? strength;

    // For each place of the slopes, Σ w ṗ times it, and the derivative of that in each coefficient.
    private readonly double[] slopeSums, slopeGradients;

    public InstrumentReview(ChoiceFit choice, List<string> warnings)
    {
        (this.choice, sample) = (choice, choice.Sample);
        var (weighted, size, link) = (sample.Weighted, sample.Design.Columns, sample.Propensity.Fitted.Link);
        Influence = new PropensityInfluence(sample.Weighted, sample.Propensity);
        var own = sample.Parametric == sample.Propensity ? Influence
            : new PropensityInfluence(sample.Weighted, sample.Parametric);

        var (rows, program) = (choice.Begin(sample.AllRows, weighted.Weights), choice.Program);
        var meat = new ScoreProducts(weighted, size);
        meat.Add(own.ScoreFactor(program) * sample.R(program));
        var (slopes, w) = (sample.Derivatives.Slopes.Read(program), program.Weights * rows.Slope);
        var bend = link == Link.Probit ? -rows.Index : link == Link.Logit ? 1 - (2 * rows.P) : program.Constant(0);
        program.AddSums(w, slopes, slopeSums = new double[slopes.Columns]);
        program.AddProducts(w * bend, slopes, sample.R(program), slopeGradients = new double[slopes.Columns * size]);
        program.Run();

        var identity = new double[size * size];
        Dense.SetIdentity(identity, size);
        (covariance, gradients) =
            (Sandwich.Of(own.Loadings(identity), meat.Meat(), size), sample.Design.OriginalGradients(size, size));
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
        var (gradient, total) = (new double[gradients.Length], sample.Weighted.Total);
        foreach (var (column, part) in sample.Derivatives.Parts.Index().Where(each => each.Item.Instrument == instrument))
        {
            var (place, factor) = sample.Derivatives.Slopes[column];
            Dense.AddScaled(gradient, factor * slopeSums[place] / total, gradients[part.Coefficient]);
            Dense.AddScaled(gradient, factor * choice.Coefficients[part.Coefficient] / total,
                slopeGradients.AsSpan(place * gradient.Length));
        }

        return covariance.StandardError(gradient);
    }

    public MarginalDiagnostics Describe(MarginalDiagnostics support) =>
        support with { InstrumentF = strength, InstrumentPower = InstrumentPower.ByDecile(choice) };
}
