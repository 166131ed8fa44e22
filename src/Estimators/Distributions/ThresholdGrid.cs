using Ogive.Kernels;

namespace Ogive.Estimators;

/// <summary>The thresholds of a distribution regression, and the way back from a distribution function to quantiles.</summary>
internal static class ThresholdGrid
{
    private const int MostThresholds = 100_000;

    public static void Check(ThresholdOptions options)
    {
        OptionChecks.Require(options.Grid is >= 2 and <= MostThresholds, "--grid must be from 2 up to the limit of 100,000.");
        OptionChecks.Require(options.Thresholds is null or { Count: > 0 and <= MostThresholds },
            "--thresholds needs at least one value, and no more than the limit of 100,000.");
        OptionChecks.Require(options.Thresholds?.All(double.IsFinite) != false, "Each of --thresholds must be a finite number.");
        OptionChecks.Require(Enum.IsDefined(options.Link), "--link has an unknown value.");
    }

    public static Link LinkOf(ThresholdOptions options) => options.Link == BinaryLink.Probit ? Link.Probit : Link.Logit;

    /// <summary>The thresholds given, or else evenly spaced quantiles of the outcome. They increase and never repeat.</summary>
    public static double[] Choose(ThresholdOptions options, double[] outcome, double[] weights) => Increasing(
        options.Thresholds ?? new SortedColumn(outcome).Quantiles(weights, EvenLevels(options.Grid)));

    /// <summary>
    /// As <see cref="Choose"/> over all groups, extended into a group's tails where they hold a tau. Two more thresholds
    /// enclose every outcome, so that any counterfactual distribution runs from 0 to 1 and brackets every tau too.
    /// </summary>
    public static double[] Bracketing(ThresholdOptions options, IReadOnlyList<OutcomeSample> groups, double[] taus)
    {
        var grid = Choose(options, Join(groups.Select(group => group.Outcome)), Join(groups.Select(group => group.Weights)));
        if (options.Thresholds is not null)
            return grid;

        double[] levels = Increasing([taus[0] / 2, .. taus, (1 + taus[^1]) / 2]);
        List<double> extended = [.. grid];
        foreach (var group in groups)
            extended.AddRange(Array.FindAll(group.Sorted.Quantiles(group.Weights, levels), y => y < grid[0] || y > grid[^1]));
        extended.Add(Math.BitDecrement(groups.Min(group => group.Sorted.Values[0])));
        extended.Add(groups.Max(group => group.Sorted.Values[^1]));
        return Increasing(extended);
    }

    /// <summary>Sorts the function's values and interpolates between thresholds. A tau outside their range gives NaN.</summary>
    public static double[] Invert(double[] thresholds, double[] distribution, double[] taus)
    {
        var sorted = (double[])distribution.Clone();
        Array.Sort(sorted);
        return Array.ConvertAll(taus, tau => Array.FindIndex(sorted, value => value >= tau) is > 0 and var k
            ? thresholds[k - 1] + ((tau - sorted[k - 1]) / (sorted[k] - sorted[k - 1]) * (thresholds[k] - thresholds[k - 1]))
            : double.NaN);
    }

    public static double[] EvenLevels(int count)
    {
        var levels = new double[count];
        for (var k = 0; k < count; k++)
            levels[k] = (k + 1.0) / (count + 1);
        return levels;
    }

    public static double[] Increasing(IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        var count = 0;
        foreach (var value in sorted)
        {
            if (count == 0 || value != sorted[count - 1])
                sorted[count++] = value;
        }

        return sorted[..count];
    }

    public static double[] Join(IEnumerable<double[]> parts)
    {
        var (joined, at) = (new double[parts.Sum(part => part.Length)], 0);
        foreach (var part in parts)
        {
            part.CopyTo(joined, at);
            at += part.Length;
        }

        return joined;
    }
}
