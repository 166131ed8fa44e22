using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>A design and an outcome, ready for a logit or probit of 1{y ≤ t} at each threshold t, under any weights.</summary>
internal sealed class ThresholdProblem
{
    private bool holdsRows = true;

    /// <summary>
    /// The thresholds increase, and some weight is positive. With <paramref name="columnsVary"/>, each draw brings its own
    /// values of the columns, so rows are not merged.
    /// </summary>
    public ThresholdProblem(IDevice device, RowSource columns, bool hasIntercept, ColumnView outcome, double[] thresholds,
        Link link, ColumnView weights, bool columnsVary, CancellationToken cancellation)
    {
        (Outcome, Thresholds, Link, Cancellation) = (outcome, thresholds, link, cancellation);
        Bins = BinsOf(outcome, thresholds, device.Threads);
        if (!columnsVary && MergedRows.Find(columns, Bins, thresholds.Length + 1, device.Threads) is { } merged)
        {
            (Merged, Bins) = (merged, merged.BinOfSlot);
            (columns, weights) = (columns.Take(merged.FirstRows), merged.CellTotals(weights));
        }

        using var placed = new PlacedWeights(device, weights);
        Columns = columns;
        Design = WhitenedDesign.Create(device, weights.AsSample(), columns, hasIntercept, placed.Weights, weights.Sum());
        if (Design.Columns == 0)
            throw new SolverException("every term is zero in the sample");
        BinGroups = EventSums.AreWorthwhile(this) ? device.Upload(Bins, thresholds.Length + 1) : null;
    }

    /// <summary>It has a row for each cell when rows are merged.</summary>
    public WhitenedDesign Design { get; }

    /// <summary>The columns given, collinear ones included, at the rows of <see cref="Design"/>.</summary>
    public RowSource Columns { get; }

    public MergedRows? Merged { get; }

    public ColumnView Outcome { get; }

    public double[] Thresholds { get; }

    /// <summary>The <see cref="BinOf"/> each row's outcome, or of each slot's when rows are merged.</summary>
    public int[] Bins { get; }

    /// <summary>The bins on the device, where fits start from <see cref="EventSums"/>.</summary>
    public DeviceGroups? BinGroups { get; }

    public Link Link { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>About how many numbers a fit keeps beside the problem.</summary>
    public double WorkingNumbers => (Columns.Rows * ((holdsRows ? 0 : Design.Columns) + 2.0))
        + (Merged is null ? 0 : Bins.Length + (Columns.Rows * (2.0 + ThresholdSolver.LargestBatch)));

    /// <summary>The first threshold that a value does not exceed, or their number if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int BinOf(double value, double[] thresholds)
    {
        var low = 0;
        for (var length = thresholds.Length; length > 1; length -= length >> 1)
            low += (length >> 1) & -(thresholds[low + (length >> 1) - 1] < value ? 1 : 0);
        return low + (thresholds[low] < value ? 1 : 0);
    }

    /// <summary>
    /// Frees the whitened rows. Each fit then whitens them anew, which is one pass among its hundreds, and many groups and
    /// steps need not all be held at once.
    /// </summary>
    public void ReleaseRows()
    {
        holdsRows = false;
        Design.Storage.Dispose();
    }

    /// <summary>A new matrix of these rows or the problem's own, whitened. Null if <see cref="Design"/> holds them.</summary>
    public DeviceMatrix? WhitenAnew(IDevice device, RowSource? columns) =>
        columns is null && holdsRows ? null : Design.WhitenOther(device, columns ?? Columns);

    /// <summary>Vectors of whitened coefficients as those of the columns given, with zero for a dropped column.</summary>
    public double[] ToGiven(double[] whitened)
    {
        var p = Design.Columns;
        var (given, kept) = (new double[whitened.Length / p * Columns.Columns], new double[p]);
        for (var t = 0; t < whitened.Length / p; t++)
        {
            Design.ToOriginal(whitened.AsSpan(t * p, p), kept);
            for (var j = 0; j < p; j++)
                given[(t * Columns.Columns) + Design.Kept[j]] = kept[j];
        }

        return given;
    }

    /// <summary>For each column kept, whether its coefficient moves along a direction that this factorisation dropped.</summary>
    public bool[] Undetermined(Cholesky factor)
    {
        var involved = new bool[Design.Columns];
        for (var j = 0; factor.Rank < involved.Length && j < involved.Length; j++)
        {
            if (factor.IsDropped(j))
                Design.MarkInvolved(factor.NullVector(j), involved, negligible: 1e-4);
        }

        return involved;
    }

    private static int[] BinsOf(ColumnView outcome, double[] thresholds, int threads)
    {
        var bins = HugePages.Allocate<int>(outcome.Count);
        Chunks.InParallel(threads, bins.Length, rows =>
        {
            for (var row = rows.Start; row < rows.End; row++)
                bins[row] = BinOf(outcome[row], thresholds);
        });
        return bins;
    }
}
