using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Σ l φ((U - u)/δ)/δ on an even grid of u, for several sets of local weights l at once. One pass takes the rows' joint
/// moments in the point and in U; all that follows is independent of the number of rows.
/// </summary>
internal sealed class LocalDensities
{
    // Eight terms on half a bandwidth interpolate the kernel to 1e-9 of its peak, and seven bandwidths out it is below that.
    private const int Terms = 8;
    private const int CellsInBandwidth = 2;
    private const int PointsInCell = 2;
    private const int ReachInCells = 7 * CellsInBandwidth;
    private const int LargestTable = 1 << 22;

    private readonly CellNodes nodes;
    private readonly CellGrid valueCells;
    private readonly (CellGrid Grid, int First, int End)[] parts;
    private readonly double[] stencil = new double[PointsInCell * ((2 * ReachInCells) + 1) * Terms];
    private readonly HostMatrix alignedTable;
    private readonly double[] pieces, byPower, gathered, densities;
    private readonly bool[] occupied;
    private readonly int sets, stride;

    /// <summary>The grid covers the range from <paramref name="low"/> to <paramref name="high"/>.</summary>
    public LocalDensities(CellNodes nodes, int sets, double bandwidth, double low, double high)
    {
        var width = bandwidth / CellsInBandwidth;
        var cells = (int)Math.Ceiling((high - low) / width);
        (this.nodes, this.sets, stride, valueCells) =
            (nodes, sets, Wide.Padded(sets), CellGrid.Even(low, low + (cells * width), cells, Terms));
        (Low, Step, Points) = (low, width / PointsInCell, (cells * PointsInCell) + 1);
        var rowLength = cells * Terms * nodes.Grid.Terms;
        parts = Split(nodes.Grid, Math.Max(1, LargestTable / rowLength));
        alignedTable = new HostMatrix(parts.Max(part => part.Grid.Count) * rowLength, 1);
        (pieces, byPower) = (new double[nodes.Points.Length], new double[nodes.Points.Length * stride]);
        (gathered, densities, occupied) = (new double[cells * Terms * stride], new double[Points * stride], new bool[cells]);

        var neighbours =
            new CellNodes(CellGrid.Even(-ReachInCells * width, (ReachInCells + 1) * width, (2 * ReachInCells) + 1, Terms));
        for (var i = 0; i < PointsInCell; i++)
        {
            neighbours.Pieces(value =>
                SmoothingKernel.Gaussian.At((value - (i * Step)) / bandwidth) / (bandwidth * Math.Sqrt(2 * Math.PI)))
                .CopyTo(stencil, i * neighbours.Points.Length);
        }
    }

    public double Low { get; }

    public double Step { get; }

    public int Points { get; }

    public double this[int set, int point] => densities[(point * stride) + set];

    /// <summary>Takes one set's weights at the nodes.</summary>
    public void SetWeights(int set, ReadOnlySpan<double> weights)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(set, sets);
        nodes.ToPieces(weights, 0, 1, pieces);
        for (var i = 0; i < pieces.Length; i++)
            byPower[(i * stride) + set] = pieces[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Estimate(IDevice device, DeviceMatrix points, DeviceMatrix values, RowRange rows, in RowWeights weights)
    {
        var (terms, cells) = (nodes.Grid.Terms, valueCells.Count);
        var table = alignedTable.Row(0);
        Array.Clear(occupied);
        foreach (var (grid, first, end) in parts)
        {
            device.JointCellMoments(new(points, grid), new(values, valueCells), rows, weights, table);
            for (var cell = first; cell < end; cell++)
            {
                var own = table[((cell - first + Math.Min(first, 1)) * cells * Terms * terms)..];
                for (var u = 0; u < cells; u++)
                {
                    if (own[u * Terms * terms] == 0)
                        continue;
                    if (!occupied[u])
                        gathered.AsSpan(u * Terms * stride, Terms * stride).Clear();
                    occupied[u] = true;
                    for (var m = u * Terms; m < (u + 1) * Terms; m++)
                        Wide.AddProduct(gathered.AsSpan(m * stride, stride), own.Slice(m * terms, terms),
                            byPower.AsSpan(cell * terms * stride));
                }
            }
        }

        Array.Clear(densities);
        for (var point = 0; point < Points; point++)
        {
            var (cell, phase) = Math.DivRem(point, PointsInCell);
            var last = Math.Min(cells - 1, cell + ReachInCells);

            // The tails are mostly empty, so only runs of occupied cells are multiplied.
            for (int first = Math.Max(0, cell - ReachInCells), end; first <= last; first = end + 1)
            {
                for (end = first; end <= last && occupied[end];)
                    end++;
                if (end == first)
                    continue;
                var factors = stencil.AsSpan(((phase * ((2 * ReachInCells) + 1)) + first - cell + ReachInCells) * Terms,
                    (end - first) * Terms);
                Wide.AddProduct(densities.AsSpan(point * stride, stride), factors, gathered.AsSpan(first * Terms * stride));
            }
        }
    }

    /// <summary>
    /// Runs of cells whose table fits in memory, each with one more cell at either end for all the other rows.
    /// </summary>
    private static (CellGrid Grid, int First, int End)[] Split(CellGrid whole, int most) =>
        whole.Count <= most ? [(whole, 0, whole.Count)]
        : [.. Enumerable.Range(0, whole.Count).Chunk(most).Select(run =>
            (new CellGrid([.. whole.Edges[run[0]..(run[^1] + 2)].Prepend(whole.Low).Append(whole.High).Distinct()], whole.Terms),
                run[0], run[^1] + 1))];
}
