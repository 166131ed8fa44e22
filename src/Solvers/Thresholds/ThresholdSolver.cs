using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Fits every threshold by bisection: the two ends and the middle, then the middles of the halves. Each fit starts
/// between two finished neighbours, and those of one level are independent, so they share passes and threads.
/// </summary>
internal sealed class ThresholdSolver
{
    public const int LargestBatch = 18;

    private const int BatchesInJob = 8;
    private const int MostHessianElements = 1 << 20;

    // Threads share a pass, instead of each taking thresholds, when the rows are enough to divide and either the thresholds
    // are few or the design outgrows the cache.
    private const int FewestRowsForEachThread = 1 << 14;
    private const int FewestThresholdsForEachThread = 6;
    private const int MostCachedNumbers = 1 << 22;

    private readonly ThresholdSample sample;
    private readonly ThresholdFits? pilot;
    private readonly ThresholdFits fits;

    private ThresholdSolver(ThresholdSample sample, ThresholdFits? pilot) =>
        (this.sample, this.pilot, fits) = (sample, pilot, new ThresholdFits(sample.Shares, sample.X.Columns));

    /// <summary>The maxima, with every curvature or just those that guide other fits or show separation.</summary>
    public static ThresholdFits Fit(ThresholdSample sample, bool everyCurvature) =>
        new ThresholdSolver(sample, null).Run(everyCurvature, stepsOnce: false);

    /// <summary>The maxima under other weights than the pilot's. Only if asked do the curvatures show all separation.</summary>
    public static ThresholdFits Refit(ThresholdSample sample, ThresholdFits pilot, bool everyCurvature = false) =>
        new ThresholdSolver(sample, pilot).Run(everyCurvature, stepsOnce: false);

    /// <summary>
    /// A first-order approximation: the pilot, which has every curvature, plus its inverse times the new weights' score.
    /// </summary>
    public static ThresholdFits Perturb(ThresholdSample sample, ThresholdFits pilot) =>
        new ThresholdSolver(sample, pilot).Run(everyCurvature: false, stepsOnce: true);

    private ThresholdFits Run(bool everyCurvature, bool stepsOnce)
    {
        var (device, first, last) = (sample.Device, 0, sample.Shares.Length - 1);
        while (first <= last && fits.IsConstant(first))
            first++;
        while (first <= last && fits.IsConstant(last))
            last--;
        if (first > last)
            return fits;

        var (starts, largest) = (new ThresholdStarts(sample, fits, pilot, everyCurvature), BatchSize(last - first + 1));
        var (batches, lanes) = (new ThresholdBatch?[device.Threads], new IDevice?[device.Threads]);
        try
        {
            for (var level = ThresholdPlace.Top(first, last); level.Length > 0; level = ThresholdPlace.Under(level, fits))
            {
                // Jobs are long enough to keep a batch full, and as many for each worker. A fit does not depend on its batch.
                var workers = SharesPasses(level.Length) ? 1 : device.Threads;
                var jobs = Math.Min(level.Length, workers * Math.Max(1, level.Length / (BatchesInJob * largest * workers)));
                Workers.Run(workers, jobs, (worker, job) =>
                {
                    var batch = batches[worker] ??= new ThresholdBatch(sample, fits, largest, isEstimate: pilot is null);
                    var (start, end) = ((int)((long)job * level.Length / jobs), (int)((job + 1L) * level.Length / jobs));
                    var lane = workers > 1 ? lanes[worker] ??= device.Fork() : device;
                    batch.Fit(lane, level.AsSpan(start..end), starts, stepsOnce);
                });
            }
        }
        finally
        {
            Array.ForEach(batches, batch => batch?.Dispose());
            Array.ForEach(lanes, lane => lane?.Dispose());
        }

        return fits;
    }

    private int BatchSize(int thresholds)
    {
        // Merged rows have a column of shares for each member, and these must fit in the room that merging saved.
        var (cells, p) = (sample.X.Rows, sample.X.Columns);
        var room = sample.Problem.Merged is { } merged
            ? Math.Max(MostCachedNumbers / 2, (double)(merged.SlotOfRow.Length - cells) * p / 2) / cells
            : LargestBatch;
        return (int)Math.Clamp(Math.Min(room, Math.Min(MostHessianElements / (p * p), thresholds)), 1, LargestBatch);
    }

    private bool SharesPasses(int thresholds) => sample.X.Rows / sample.Device.Threads >= FewestRowsForEachThread
        && (thresholds / sample.Device.Threads < FewestThresholdsForEachThread
            || (double)sample.X.Rows * sample.X.Columns > MostCachedNumbers);
}
