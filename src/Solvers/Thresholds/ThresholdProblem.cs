using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>A design and an outcome, ready for a logit or probit of 1{y ≤ t} at every threshold t, under any weights.</summary>
internal sealed class ThresholdProblem
{
    private IReadOnlyList<double[]> source;
    private int[]? sourceRows;

    /// <summary>
    /// The thresholds increase, and some weight is positive. With <paramref name="columnsVary"/>, each fit brings its own
    /// values of the columns, so rows are neither merged nor kept.
    /// </summary>
    public ThresholdProblem(IDevice device, IReadOnlyList<double[]> columns, bool hasIntercept, double[] outcome,
        double[] thresholds, Link link, double[] weights, bool columnsVary, CancellationToken cancellation)
    {
        (Outcome, Thresholds, Link, Cancellation, GivenColumns) = (outcome, thresholds, link, cancellation, columns.Count);
        Bins = BinsOf(outcome, thresholds);
        if (!columnsVary && MergedRows.Find(columns, Bins, thresholds.Length + 1) is { } merged)
        {
            columns = [.. columns.Select(column => Array.ConvertAll(merged.FirstRows, row => column[row]))];
            (Merged, weights) = (merged, merged.CellTotals(weights));
        }

        using var stored = Upload(device, weights);
        Design = WhitenedDesign.Create(device, new HostSample(weights.Length, weights), columns, hasIntercept,
            RowWeights.Of(stored), weights.Sum());
        if (Design.Columns == 0)
            throw new SolverException("every term is zero in the sample");
        source = columnsVary ? [] : columns;
        if (columnsVary)
            Design.ReleaseRows();
    }

    /// <summary>It has a row for each cell when rows are merged.</summary>
    public WhitenedDesign Design { get; }

    /// <summary>The columns given, at the rows of <see cref="Design"/>. Empty when they vary.</summary>
    public IReadOnlyList<double[]> Columns =>
        sourceRows is { } rows ? [.. source.Select(column => Array.ConvertAll(rows, row => column[row]))] : source;

    /// <summary>The number of columns before collinear ones were dropped.</summary>
    public int GivenColumns { get; }

    public MergedRows? Merged { get; }

    public double[] Outcome { get; }

    public double[] Thresholds { get; }

    /// <summary>For each row, the first threshold that its outcome does not exceed, or their number if there is none.</summary>
    public int[] Bins { get; }

    public Link Link { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>A new device matrix, which the caller disposes of.</summary>
    public static DeviceMatrix Upload(IDevice device, params IReadOnlyList<double[]> columns)
    {
        var (matrix, host) = (device.Allocate(columns[0].Length, columns.Count), new HostColumn[columns.Count]);
        for (var j = 0; j < host.Length; j++)
            host[j] = new HostColumn(columns[j]);
        device.Upload(host, null, matrix);
        return matrix;
    }

    /// <summary>
    /// Frees the problem's own copies of its columns, which are these rows of <paramref name="whole"/>. Each fit then
    /// whitens them anew, which is one pass among its hundreds, and many groups need not all be held at once.
    /// </summary>
    public void ReadRowsFrom(IReadOnlyList<double[]> whole, int[] rows)
    {
        (source, sourceRows) = (whole, Merged is null ? rows : Array.ConvertAll(Merged.FirstRows, row => rows[row]));
        Design.ReleaseRows();
    }

    /// <summary>A new matrix of the whitened rows, or null if <see cref="Design"/> still holds them.</summary>
    public DeviceMatrix? WhitenAnew(IDevice device) => sourceRows is null ? null : Design.WhitenOther(device, source, sourceRows);

    /// <summary>Vectors of whitened coefficients as those of the columns given, with zero for a dropped column.</summary>
    public double[] ToGiven(double[] whitened)
    {
        var p = Design.Columns;
        var (given, kept) = (new double[whitened.Length / p * GivenColumns], new double[p]);
        for (var t = 0; t < whitened.Length / p; t++)
        {
            Design.ToOriginal(whitened.AsSpan(t * p, p), kept);
            for (var j = 0; j < p; j++)
                given[(t * GivenColumns) + Design.Kept[j]] = kept[j];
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] BinsOf(double[] outcome, double[] thresholds)
    {
        var bins = new int[outcome.Length];
        for (var row = 0; row < bins.Length; row++)
        {
            var low = 0;
            for (var length = thresholds.Length; length > 1; length -= length / 2)
                low += length / 2 * (thresholds[low + (length / 2) - 1] < outcome[row] ? 1 : 0);
            bins[row] = low + (thresholds[low] < outcome[row] ? 1 : 0);
        }

        return bins;
    }
}
