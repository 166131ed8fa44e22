namespace Ogive.Estimators;

/// <summary>
/// Hours and wages over five years. Against the first, the second changes only selection, the third only composition, the
/// fourth only structure, and the last all three. Both errors are logistic, so the logits are correctly specified.
/// </summary>
internal static class WageModel
{
    public const int BaseYear = 2000;
    public const string Formula = "log_wage ~ college + experience | hours ~ children";

    private const int ExperienceValues = 30;
    private const int ChildrenValues = 3;
    private const double HoursSpread = 10;
    private const double WageSpread = 0.2;
    private const int RankNodes = 48;

    private static readonly Year[] Years =
    [
        new(HoursShift: 0, CollegeShare: 0.25, WageShift: 0, CollegePremium: 0.3),
        new(HoursShift: 10, CollegeShare: 0.25, WageShift: 0, CollegePremium: 0.3),
        new(HoursShift: 0, CollegeShare: 0.5, WageShift: 0, CollegePremium: 0.3),
        new(HoursShift: 0, CollegeShare: 0.25, WageShift: 0.05, CollegePremium: 0.5),
        new(HoursShift: 10, CollegeShare: 0.5, WageShift: 0.05, CollegePremium: 0.5),
    ];

    public static IReadOnlyList<string> Columns { get; } = ["year", "log_wage", "hours", "college", "experience", "children"];

    public static int YearCount => Years.Length;

    /// <summary>A row's values. Rounding hides the last bits of the logarithm, which differ between platforms.</summary>
    public static double[] Draw(int row, SplitMix random)
    {
        var year = Years[row % Years.Length];
        var college = random.NextIndicator(year.CollegeShare);
        var (experience, children) =
            ((int)(ExperienceValues * random.NextUniform()), (int)(ChildrenValues * random.NextUniform()));
        var (rank, luck) = (random.NextUniform(), random.NextUniform());

        // Rounding up to half hours keeps the probability of each threshold exactly logistic.
        var hours = Math.Max(0,
            Math.Ceiling(2 * (TypicalHours(year, college, experience, children) + (HoursSpread * LogOdds(rank)))) / 2);
        var wage = Math.Round(TypicalWage(year, college, experience, rank) + (WageSpread * LogOdds(luck)), 4);
        return [BaseYear + (row % Years.Length), hours > 0 ? wage : double.NaN, hours, college, experience, children];
    }

    /// <summary>
    /// A part of the change in the mean, or with <paramref name="tau"/> in that quantile. Null for an unknown part.
    /// </summary>
    public static double? Part(string part, int year, double? tau)
    {
        var (own, first) = (Years[year - BaseYear], Years[0]);
        return part switch
        {
            "total" => Statistic(own, own, own, tau) - Statistic(first, first, first, tau),
            "selection" => Statistic(own, own, own, tau) - Statistic(own, own, first, tau),
            "composition" => Statistic(own, own, first, tau) - Statistic(own, first, first, tau),
            "structure" => Statistic(own, first, first, tau) - Statistic(first, first, first, tau),
            _ => null,
        };
    }

    private static double TypicalHours(Year year, int college, int experience, int children) =>
        5 + year.HoursShift + (6 * college) + (0.2 * experience) - (5 * children);

    private static double TypicalWage(Year year, int college, int experience, double rank) =>
        2 + year.WageShift + (year.CollegePremium * college) + (0.015 * experience) + (0.6 * rank);

    private static double LogOdds(double probability) => Math.Log(probability / (1 - probability));

    private static double Logistic(double index) => 1 / (1 + Math.Exp(-index));

    /// <summary>
    /// Sums over every kind of person, and integrates over the ranks that the rule selects by the midpoint rule.
    /// </summary>
    private static double Statistic(Year structure, Year people, Year rule, double? tau)
    {
        var workers = (
            from college in Enumerable.Range(0, 2)
            from experience in Enumerable.Range(0, ExperienceValues)
            from children in Enumerable.Range(0, ChildrenValues)
            let idle = Logistic(-TypicalHours(rule, college, experience, children) / HoursSpread)
            from node in Enumerable.Range(0, RankNodes)
            select new Workers((college == 1 ? people.CollegeShare : 1 - people.CollegeShare) * (1 - idle),
                TypicalWage(structure, college, experience, idle + ((1 - idle) * (node + 0.5) / RankNodes)))).ToList();
        var total = workers.Sum(kind => kind.Mass);
        return tau is not { } level ? workers.Sum(kind => kind.Mass * kind.Wage) / total
            : MathNet.Numerics.RootFinding.Brent.FindRoot(
                y => (workers.Sum(kind => kind.Mass * Logistic((y - kind.Wage) / WageSpread)) / total) - level,
                -200, 200, 1e-10, 500);
    }

    private sealed record Year(double HoursShift, double CollegeShare, double WageShift, double CollegePremium);

    private sealed record Workers(double Mass, double Wage);
}
