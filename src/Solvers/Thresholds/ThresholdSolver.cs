using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Fits every threshold by bisection: the two ends, then the middle, then the middles of the halves. Each fit starts
/// between two finished neighbours, and those of one level are independent, so they share passes and threads. A draw
/// starts from the full-sample fit, moved as its neighbours moved.
/// </summary>
internal sealed class ThresholdSolver
{
    private const int LargestBatch = 12;
    private const int MostHessianElements = 1 << 20;

    // A probit's index is about a logit's divided by this.
    private const double LogitPerProbit = 1.8;

    private readonly ThresholdSample sample;
    private readonly ThresholdFits? pilot;
    private readonly ThresholdFits fits;

    private ThresholdSolver(ThresholdSample sample, ThresholdFits? pilot) =>
        (this.sample, this.pilot, fits) = (sample, pilot, new ThresholdFits(sample.Shares, sample.X.Columns));

    /// <summary>The maxima, with their curvatures.</summary>
    public static ThresholdFits Fit(ThresholdSample sample) => new ThresholdSolver(sample, null).Run(true, int.MaxValue);

    /// <summary>The maxima under other weights than the pilot's, with curvatures only if asked.</summary>
    public static ThresholdFits Refit(ThresholdSample sample, ThresholdFits pilot, bool keepCurvature = false) =>
        new ThresholdSolver(sample, pilot).Run(keepCurvature, int.MaxValue);

    /// <summary>
    /// The pilot plus its inverse curvature times the score under the new weights: a first-order approximation.
    /// </summary>
    public static ThresholdFits Perturb(ThresholdSample sample, ThresholdFits pilot) =>
        new ThresholdSolver(sample, pilot).Run(false, mostRounds: 1);

    private static double LogOdds(double share) => Math.Log(share / (1 - share));

    private ThresholdFits Run(bool keepCurvature, int mostRounds)
    {
        var (device, p) = (sample.Device, sample.X.Columns);
        var (first, last) =
            (Array.FindIndex(sample.Shares, share => share > 0), Array.FindLastIndex(sample.Shares, share => share < 1));
        if (first < 0 || first > last)
            return fits;

        var largest = Math.Clamp(Math.Min(MostHessianElements / (p * p), last - first + 1), 1, LargestBatch);
        var (batches, lanes) = (new ThresholdBatch?[device.Threads], new IDevice?[device.Threads]);
        try
        {
            foreach (var level in Levels(first, last))
            {
                // As many batches as keeps the threads equally busy. A fit does not depend on its batch.
                var jobs = Math.Min(level.Count, device.Threads * (1 + ((level.Count - 1) / (largest * device.Threads))));
                Workers.Run(device.Threads, jobs, (worker, job) =>
                {
                    var batch = batches[worker] ??=
                        new ThresholdBatch(device.Threads > 1 ? lanes[worker] = device.Fork() : device, sample,
                            largest, keepCurvature);
                    var (start, end) = ((int)((long)job * level.Count / jobs), (int)((job + 1L) * level.Count / jobs));
                    Span<int> thresholds = stackalloc int[end - start];
                    for (var k = 0; k < thresholds.Length; k++)
                    {
                        var place = level[start + k];
                        thresholds[k] = place.Threshold;
                        Start(batch.Ascents[k], mostRounds == 1 ? new Place(place.Threshold) : place);
                    }

                    batch.Fit(thresholds, fits, mostRounds);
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

    private static IEnumerable<List<Place>> Levels(int first, int last)
    {
        yield return first == last ? [new(first)] : [new(first), new(last)];

        // The ends are often extreme, so the middle is better off without them.
        for (List<Place> level = last - first > 1 ? [new((first + last) / 2, first, last, IsGuided: false)]
            : []; level.Count > 0;)
        {
            yield return level;
            var next = new List<Place>();
            foreach (var (middle, below, above, _) in level)
            {
                if (middle - below > 1)
                    next.Add(new((below + middle) / 2, below, middle, IsGuided: true));
                if (above - middle > 1)
                    next.Add(new((middle + above) / 2, middle, above, IsGuided: true));
            }

            level = next;
        }
    }

    private void Start(LikelihoodAscent ascent, Place place)
    {
        var (t, share, hasIntercept) = (place.Threshold, sample.Shares[place.Threshold], sample.Problem.Design.HasIntercept);
        var intercept = !hasIntercept ? 0 : LogOdds(share) / (sample.Problem.Link == Link.Logit ? 1 : LogitPerProbit);
        var entropy = hasIntercept ? (share * Math.Log(share)) + ((1 - share) * Math.Log(1 - share)) : Math.Log(0.5);
        Array.Clear(ascent.Point);
        Cholesky? guide = null;
        if (pilot is not null && !pilot.IsConstant(t))
        {
            pilot[t].CopyTo(ascent.Point);
            guide = pilot.Guides[t];
            if (place.IsGuided && IsRegular(pilot, place.Below) && IsRegular(pilot, place.Above))
            {
                AddBetween(ascent.Point, 1, fits, place, NearnessToAbove(place));
                AddBetween(ascent.Point, -1, pilot, place, NearnessToAbove(place));
            }
        }
        else if (place.IsGuided && pilot is null)
        {
            // Coefficients that separation sent far say little about a neighbour that it may have spared.
            var (below, above) = (fits.Curvatures[place.Below]?.Rank, fits.Curvatures[place.Above]?.Rank);
            var nearness = below == above ? NearnessToAbove(place) : below < above ? 1 : 0;
            AddBetween(ascent.Point, 1, fits, place, nearness);
            guide = fits.Guides[nearness > 0.5 ? place.Above : place.Below];
        }
        else
        {
            ascent.Point[0] = intercept;
        }

        ascent.Start(guide, intercept, entropy * sample.Total);

        static bool IsRegular(ThresholdFits known, int threshold) =>
            !known.IsConstant(threshold) && !known.IsSeparated(threshold);
    }

    private static void AddBetween(double[] point, double sign, ThresholdFits known, Place place, double nearnessToAbove)
    {
        Dense.AddScaled(point, sign * (1 - nearnessToAbove), known[place.Below]);
        Dense.AddScaled(point, sign * nearnessToAbove, known[place.Above]);
    }

    /// <summary>Measured in log odds, which allows for heaps between thresholds.</summary>
    private double NearnessToAbove(Place place)
    {
        var (low, high) = (LogOdds(sample.Shares[place.Below]), LogOdds(sample.Shares[place.Above]));
        return high > low ? (LogOdds(sample.Shares[place.Threshold]) - low) / (high - low) : 0;
    }

    /// <summary>A threshold, and the two finished ones around it.</summary>
    private sealed record Place(int Threshold, int Below = 0, int Above = 0, bool IsGuided = false);
}
