using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Σ w x over the rows at or below each threshold. A logit's gradient is this less a smooth function of its coefficients,
/// so one pass gives every threshold the part of its first step that its neighbours cannot foretell.
/// </summary>
internal static class EventSums
{
    // Summing a row into its bin costs about as much as this many thresholds' gradients do, and each saves about one.
    private const int PassesForEachRow = 12;

    // Slots are copied out of their cells, which must not take much memory.
    private const int MostCopiedNumbers = 1 << 22;

    public static bool AreWorthwhile(ThresholdProblem problem) => problem.Link == Link.Logit
        && (double)problem.Thresholds.Length * problem.Columns.Rows >= (double)PassesForEachRow * problem.Bins.Length
        && (problem.Merged is null || (double)problem.Bins.Length * problem.Design.Columns <= MostCopiedNumbers);

    /// <summary>One threshold's after another's. Null where they are not worthwhile.</summary>
    public static double[]? Of(ThresholdSample sample)
    {
        if (sample.Problem.BinGroups is not { } bins)
            return null;
        var (device, p) = (sample.Device, sample.X.Columns);
        var (byColumn, sums) = (new double[p * bins.Count], new double[p * bins.Count]);
        if (sample.Problem.Merged is { } merged)
        {
            using var slots = device.Allocate(merged.CellOfSlot.Length, p);
            using var placed = new PlacedWeights(device, sample.BinnedWeights);
            device.Gather(sample.X, merged.CellOfSlot, slots);
            device.GroupSums(slots, placed.Weights, bins, byColumn);
        }
        else
        {
            device.GroupSums(sample.X, sample.Weights, bins, byColumn);
        }

        for (var at = 0; at < sums.Length; at++)
            sums[at] = byColumn[(at % p * bins.Count) + (at / p)] + (at < p ? 0 : sums[at - p]);
        return sums;
    }
}
