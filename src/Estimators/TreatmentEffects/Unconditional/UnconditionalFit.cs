using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The difference between the quantiles of the compliers' two outcome distributions. A draw holds the effects, each arm's
/// quantiles, each arm's distribution at the thresholds, and how far F_1 - F_0 rose above and fell below the sample's.
/// </summary>
internal sealed class UnconditionalFit : IComplierFit
{
    private readonly ComplierProfile profile;
    private readonly double[] taus;
    private readonly OutcomeGrid grid;
    private readonly double[] differences;
    private readonly double[] numbers;
    private readonly int rowsAtLimit;

    public UnconditionalFit(ComplierProfile profile, double[] taus, int rowsAtLimit)
    {
        var (sample, weighted) = (profile.Sample, profile.Sample.Weighted);
        (this.profile, this.taus, this.rowsAtLimit, grid) = (profile, taus, rowsAtLimit, new OutcomeGrid(sample));
        var distributions = new ComplierDistributions(sample, grid, weighted.Device);
        bool hasCompliers;
        using (var scratch = weighted.Device.Allocate(weighted.Rows, 1))
            hasCompliers = distributions.Fit(profile.Propensity.Fitted, weighted.Weights, 0, scratch);
        if (!hasCompliers)
        {
            throw new EstimationException($"The instrument {Wording.Quote(sample.Instrument.Name)} leaves no compliers among the "
                + "treated or among the untreated. Use a stronger instrument, another --propensity or --trim-propensity.");
        }

        // The last two numbers are the sample's own Kolmogorov-Smirnov statistics.
        (differences, numbers) = (HugePages.Allocate<double>(grid.Count), new double[Width]);
        for (var place = 0; place < differences.Length; place++)
            differences[place] = distributions.Difference(place);
        Measure(distributions, numbers, centred: false);
    }

    /// <summary>κ, and the two distributions.</summary>
    public double ColumnsForEachLane => 1 + (2.0 * grid.Count / profile.Sample.Weighted.Rows);

    public int Width => Rise + 2;

    private int Rise => Distribution(2);

    public Diagnostics Report(FitContext context, List<Finding> findings, ComplierDiagnostics compliers)
    {
        for (var place = 0; place < Distribution(0); place++)
        {
            var (curve, t) = Math.DivRem(place, taus.Length);
            var estimate = new Estimate(curve == 0 ? "qte" : $"quantile_y{curve - 1}") { Tau = taus[t], Value = numbers[place] };
            findings.Add(new Finding(estimate, place, IsEffect: curve == 0));
        }

        for (var place = Distribution(0); place < Rise; place++)
        {
            var (arm, k) = Math.DivRem(place - Distribution(0), grid.Thresholds.Length);
            findings.Add(
                new Finding(new Estimate($"cdf_y{arm}") { Y = grid.ValueAt(grid.Thresholds[k]), Value = numbers[place] }, place));
        }

        if (!context.HasDraws)
            context.Warnings.Add(
                "Unconditional effects take their errors, bands and tests from draws; add --bootstrap 1000 to get them.");
        if (rowsAtLimit > 0)
            context.Warnings.Add(
                $"The distributions take nothing from the {Wording.Count(rowsAtLimit, "row")} with a propensity of 0 or 1.");
        return new Diagnostics { Compliers = compliers };
    }

    public IDrawPlan PlanMultiplier() =>
        throw new InvalidOperationException("The options were checked: there are no scores to perturb.");

    public Func<IDevice, int, EffectRefit> PlanRefits() => (lane, _) =>
    {
        var distributions = new ComplierDistributions(profile.Sample, grid, lane);
        return (draws, block) =>
        {
            for (var k = 0; k < draws.Weights.Count; k++)
            {
                if (distributions.Fit(draws.Propensity, draws.Weights, k, draws.Compliers.Values(1)))
                    Measure(distributions, block[k], centred: true);
                else
                    block.Failures[k] ??= "the treated or the untreated had no complier weight";
            }
        };
    };

    /// <summary>
    /// The treated outcome dominates if F_1 is nowhere above F_0. Centring the draws on the sample imposes equality, which is
    /// the least favourable case of each null.
    /// </summary>
    public IEnumerable<HypothesisTest> Tests(DrawSet draws, double stretch)
    {
        var completed = Enumerable.Range(0, draws.Failed.Length).Where(draw => !draws.Failed[draw]).ToArray();
        return [Test("equal_distributions", Rise, Rise + 1), Test("y1_dominates", Rise, Rise),
            Test("y0_dominates", Rise + 1, Rise + 1)];

        HypothesisTest Test(string name, int one, int other)
        {
            var statistic = Math.Max(numbers[one], numbers[other]);
            var asLarge = completed.Count(
                draw => stretch * Math.Max(draws.Values[one][draw], draws.Values[other][draw]) >= statistic - 1e-12);
            return new(name, "ks", "cdf") { Statistic = statistic, PValue = (asLarge + 1.0) / (completed.Length + 1) };
        }
    }

    private int Distribution(int arm) => (3 * taus.Length) + (arm * grid.Thresholds.Length);

    private void Measure(ComplierDistributions distributions, Span<double> result, bool centred)
    {
        double rise = 0, fall = 0;
        for (var place = 0; place < differences.Length; place++)
        {
            var departure = distributions.Difference(place) - (centred ? differences[place] : 0);
            (rise, fall) = (double.MaxNative(departure, rise), double.MaxNative(-departure, fall));
        }

        (result[Rise], result[Rise + 1]) = (rise + 0.0, fall + 0.0);
        for (var arm = 0; arm < 2; arm++)
            distributions.Invert(arm, taus, result[((1 + arm) * taus.Length)..], result[Distribution(arm)..]);
        for (var t = 0; t < taus.Length; t++)
            result[t] = result[(2 * taus.Length) + t] - result[taus.Length + t];
    }
}
