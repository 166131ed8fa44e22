using Ogive.Data;

namespace Ogive.Estimators;

/// <summary>
/// Who the compliers are: their share beside the always-takers' and never-takers', their covariate means beside the whole
/// sample's, and the first stage. A draw holds the three shares, the first stage, and then the two sets of means.
/// </summary>
internal sealed class ComplierProfile
{
    private const double WeakInstrumentF = 10;
    private const double SmallShare = 0.05;
    private const int FirstStage = 3;
    private const int Means = 4;

    private static readonly string[] Shares = ["complier_share", "always_taker_share", "never_taker_share"];

    private readonly double[] numbers;

    public ComplierProfile(ComplierSample sample, Propensity propensity)
    {
        (Sample, Propensity) = (sample, propensity);
        var (device, weights) = (sample.Weighted.Device, sample.Weighted.Weights);
        (Linear, numbers) = (new LinearModels(sample, device, 1).Fit(weights), new double[Width]);
        using var compliers = new ComplierWeights(sample, device, 1);
        compliers.Kappa(propensity.Fitted, weights);
        if (Measure(compliers, Linear, 0, numbers) is not null)
        {
            throw new EstimationException(
                $"The instrument {Wording.Quote(sample.Instrument.Name)} moves nobody: the estimated share "
                + $"of compliers is {Wording.Number(Math.Round(numbers[0], 4))}. Use a stronger instrument or another "
                + "--propensity.");
        }
    }

    public ComplierSample Sample { get; }

    public Propensity Propensity { get; }

    public LinearModels Linear { get; }

    public int Width => Means + (2 * Sample.Covariates);

    /// <summary>Writes one member's numbers, and returns the cause if they leave nothing to estimate.</summary>
    public string? Measure(ComplierWeights compliers, LinearModels linear, int member, Span<double> result)
    {
        // 1 - κ is 1/(1 - p) on the treated without the instrument, and 1/p on the untreated with it.
        var (total, treated) = (linear.TotalWeight(member), linear.TreatedWeight(member));
        result[0] = compliers.Total(member) / total;
        result[1] = WithoutRounding((treated - compliers.TreatedTotal(member)) / total);
        result[2] = WithoutRounding(1 - result[0] - result[1]);
        result[FirstStage] = linear.FirstStage(member);
        compliers.Means(member, result[Means..]);
        linear.SampleMeans(member, result[(Means + Sample.Covariates)..]);
        return double.IsNaN(result[FirstStage]) ? "the instrument did not vary"
            : result[0] > 1e-10 ? null : "the share of compliers was not positive";
    }

    /// <summary>
    /// <paramref name="firstDraw"/> is null if draws leave the profile out. Returns the robust F, if it is finite.
    /// </summary>
    public double? Report(FitContext context, List<Finding> findings, int? firstDraw)
    {
        var (takeUp, error) = (numbers[FirstStage], Linear.FirstStageError());
        var isExact = error < 1e-12 * takeUp;
        Add("first_stage", FirstStage, Sample.Instrument.Name, isExact ? 0 : error);
        for (var place = 0; place < Shares.Length; place++)
            Add(Shares[place], place);
        for (var j = Sample.Design.HasIntercept ? 1 : 0; j < Sample.Covariates; j++)
            Add("complier_mean", Means + j, Sample.Regressors.Terms[j]);
        for (var j = Sample.Design.HasIntercept ? 1 : 0; j < Sample.Covariates; j++)
            Add("sample_mean", Means + Sample.Covariates + j, Sample.Regressors.Terms[j]);

        var strength = takeUp * takeUp / (error * error);
        if (strength < WeakInstrumentF)
        {
            context.Warnings.Add($"The instrument {Wording.Quote(Sample.Instrument.Name)} is weak: its first-stage F is "
                + $"{Wording.Number(Math.Round(strength, 2))}, below {WeakInstrumentF}, so the estimates and their errors are "
                + "unreliable.");
        }

        if (numbers[0] < SmallShare)
        {
            context.Warnings.Add($"The share of compliers is only {Wording.Number(Math.Round(numbers[0], 4))}, so the estimates "
                + "describe few people and may be unstable.");
        }

        return !isExact && double.IsFinite(strength) ? strength : null;

        void Add(string quantity, int place, string? term = null, double? analytic = null) =>
            findings.Add(
                new Finding(new(quantity) { Term = term, Value = numbers[place], StandardError = analytic }, firstDraw + place));
    }

    private static double WithoutRounding(double share) => Math.Abs(share) < 1e-13 ? 0 : share;
}
