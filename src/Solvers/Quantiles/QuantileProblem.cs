using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>An exact weighted quantile regression.</summary>
/// <param name="Tau">The quantile.</param>
/// <param name="Coefficients">Those of the original columns, NaN where the weights leave one unidentified.</param>
/// <param name="Whitened">Those of the whitened columns, for the standardised outcome.</param>
/// <param name="IsUnique">False when other coefficients reach the same loss, with other fitted values.</param>
/// <param name="Vertex">Where refits start.</param>
internal sealed record QuantileFit(double Tau, double[] Coefficients, double[] Whitened, bool IsUnique, Vertex Vertex);

/// <summary>An outcome and a design, ready for exact quantile regressions under any weights.</summary>
/// <remarks>
/// Ties would stall the simplex, so it works on outcomes jittered by about 1e-12 of their scale. That only chooses among
/// the bases of a degenerate vertex: the coefficients are then solved from the basis rows' own values.
/// </remarks>
internal sealed class QuantileProblem
{
    private const double JitterSize = 1.0 / (1L << 40);
    private const double ZeroResidual = 1e-9;
    private const double DistinctMinimisers = 1e-8;

    // Bounds the memory for near rows and for the sums of a pass.
    private const int QuantilesAtOnce = 32;

    /// <summary>The standardised outcome is uploaded to <paramref name="outcomeColumn"/>.</summary>
    public QuantileProblem(IDevice device, WhitenedDesign design, double[] outcome, DeviceMatrix outcomeColumn,
        CancellationToken cancellation)
    {
        (Design, Outcome, Cancellation) = (design, design.Sample.Standardise(outcome, design.HasIntercept), cancellation);
        device.Upload([Outcome], design.Sample.Order, outcomeColumn);
        var data = new CheckLossData(design.X, outcomeColumn, device.Allocate(design.X.Rows, 1));
        device.WriteJitter(data, JitterSize);
        Sample = new CheckLossSample(device, data, design.LongestRow);
    }

    public WhitenedDesign Design { get; }

    /// <summary>The outcome, with the offset and scale that standardise it.</summary>
    public HostColumn Outcome { get; }

    public CheckLossSample Sample { get; }

    public CancellationToken Cancellation { get; }

    public int Columns => Design.Columns;

    /// <summary>The weights are one member, never negative, and sum to about <paramref name="totalWeight"/>.</summary>
    public QuantileFit[] Solve(IDevice device, double[] taus, in RowWeights weights, double totalWeight)
    {
        var search = new VertexSearch(Sample, weights, totalWeight, Cancellation);
        var fits = new QuantileFit[taus.Length];
        for (var first = 0; first < taus.Length; first += QuantilesAtOnce)
        {
            var vertices = search.Find(device, taus[first..Math.Min(taus.Length, first + QuantilesAtOnce)]);
            var offset = first;
            Lanes.ForEach(device, vertices.Length,
                (lane, t) => fits[offset + t] = Complete(lane, search, taus[offset + t], vertices[t]));
        }

        return fits;
    }

    /// <summary>The fits' standardised residuals, which are zero where they are so up to rounding.</summary>
    public FitResiduals ResidualsOf(ReadOnlySpan<QuantileFit> fits)
    {
        var (points, taus) = (new double[fits.Length * Columns], new double[fits.Length]);
        for (var t = 0; t < fits.Length; t++)
        {
            fits[t].Whitened.CopyTo(points, t * Columns);
            taus[t] = fits[t].Tau;
        }

        return new FitResiduals(Sample.Data, points, taus, ZeroResidual);
    }

    /// <summary>Writes those residuals, and returns each fit's Σ w ρ in the outcome's own units.</summary>
    public double[] Residuals(IDevice device, ReadOnlySpan<QuantileFit> fits, in RowWeights weights, DeviceMatrix destination)
    {
        var (residuals, losses) = (ResidualsOf(fits), new double[fits.Length]);
        device.Residuals(Sample.Data, residuals.Fits, residuals.Taus, weights, ZeroResidual, destination, losses);
        Dense.Scale(losses, 1 / Outcome.Scale);
        return losses;
    }

    /// <summary>
    /// The data with an upward shift for its jitter, so that a residual that is zero up to rounding is never negative.
    /// </summary>
    public CheckLossData WithZeroResidualsAbove(IDevice device)
    {
        var column = device.Allocate(Sample.Rows, 1);
        device.Read(Sample.Data.Y, (first, shifts) =>
        {
            foreach (ref var shift in shifts)
                shift = ZeroResidual * (1 + Math.Abs(shift));
            device.Upload(shifts, column, first);
        });
        return Sample.Data with { Jitter = column };
    }

    /// <summary>
    /// The original columns' coefficients for the outcome itself, from whitened ones for the standardised outcome.
    /// </summary>
    public void ToOriginal(ReadOnlySpan<double> whitened, Span<double> coefficients)
    {
        Design.ToOriginal(whitened, coefficients);
        Dense.Scale(coefficients[..whitened.Length], 1 / Outcome.Scale);
        coefficients[0] += Outcome.Offset;
    }

    /// <summary>
    /// The plane through rows of the original data, with a zero for each <paramref name="pinned"/> coefficient where the
    /// rows are fewer than p. Sorting them makes it depend on the basis alone, to the last bit.
    /// </summary>
    public bool PlaneThrough(Span<int> rows, Span<double> scratch, Span<double> coefficients, ReadOnlySpan<int> pinned = default)
    {
        var p = Columns;
        rows.Sort();
        for (var i = rows.Length; i < p; i++)
        {
            scratch.Slice(i * p, p).Clear();
            (scratch[(i * p) + pinned[i - rows.Length]], coefficients[i]) = (1, 0);
        }

        for (var i = 0; i < rows.Length; i++)
        {
            var row = Design.Sample.HostRow(rows[i]);
            for (var j = 0; j < p; j++)
                scratch[(i * p) + j] = Design.Originals[j][row];
            coefficients[i] = Outcome.Values[row];
        }

        var solved = Dense.Solve(scratch, p, coefficients[..p]);

        // Adding zero turns a negative zero into a plain one.
        for (var j = 0; j < p; j++)
            coefficients[j] += 0.0;
        return solved;
    }

    public void CoefficientsAt(Vertex vertex, Span<double> coefficients)
    {
        if (!PlaneThrough(vertex.Rows, new double[Columns * Columns], coefficients, Design.ColumnsToPin(vertex.FreeDirections)))
            ToOriginal(vertex.Point, coefficients);
        var unidentified = new bool[Columns];
        foreach (var direction in vertex.FreeDirections)
            Design.MarkInvolved(direction, unidentified);
        for (var j = 0; j < Columns; j++)
            coefficients[j] = unidentified[j] ? double.NaN : coefficients[j];
    }

    /// <summary>The fit at a vertex, taken as the only minimiser.</summary>
    public QuantileFit FitAt(IDevice device, double tau, Vertex vertex)
    {
        var coefficients = new double[Columns];
        CoefficientsAt(vertex, coefficients);
        return new QuantileFit(tau, coefficients, WithoutJitter(device, vertex), IsUnique: true, vertex);
    }

    private QuantileFit Complete(IDevice device, VertexSearch search, double tau, Vertex vertex)
    {
        var fit = FitAt(device, tau, vertex);
        var isUnique = true;
        if (vertex.HasFlatEdge)
        {
            // A flat edge may have no length. The highest minimiser differs from the lowest only if there are several.
            var gap = search.FindFrom(device, tau, vertex.Point, Sample.RowsWithinError(tau, 1), leanUp: true).Point;
            Dense.AddScaled(gap, -1, vertex.Point);
            isUnique = Dense.Norm(gap) <= DistinctMinimisers;
        }

        return fit with { IsUnique = isUnique };
    }

    /// <summary>The whitened plane through the basis rows, at the vertex's own place along any free direction.</summary>
    private double[] WithoutJitter(IDevice device, Vertex vertex)
    {
        var (p, rows) = (Columns, vertex.Rows);
        var (x, y) = (new HostMatrix(rows.Length, p), new HostMatrix(rows.Length, 1));
        device.Gather(Sample.Data.X, rows, x);
        device.Gather(Sample.Data.Y, rows, y);
        var (matrix, point) = (new double[p * p], new double[p]);
        for (var i = 0; i < p; i++)
        {
            for (var j = 0; j < p; j++)
                matrix[(i * p) + j] = i < rows.Length ? x.Row(i)[j * HostMatrix.TileRows]
                    : vertex.FreeDirections[i - rows.Length][j];
            point[i] = i < rows.Length ? y.Row(i)[0] : Dense.Dot(vertex.Point, matrix.AsSpan(i * p));
        }

        return Dense.Solve(matrix, p, point) ? point : vertex.Point;
    }
}
