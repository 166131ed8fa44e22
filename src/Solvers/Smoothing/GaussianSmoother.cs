using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>Gathers the rows onto nodes, takes the kernel sums between nodes, and interpolates them back to the rows.</summary>
internal sealed class GaussianSmoother : RowSmoother
{
    // Eight terms on a quarter of a bandwidth cost the rows less, and sixteen on a whole one make fewer nodes. Either
    // interpolates the kernel to 1e-11 of its peak.
    private const double NarrowBandwidth = 0.04;

    private readonly double bandwidth;
    private readonly RowRange[] groups;
    private readonly CellNodes nodes;
    private readonly int reach;
    private readonly double[]?[] stencils = new double[3][];
    private readonly double[] masses;
    private readonly double[] sums;
    private double[] table = [];

    public GaussianSmoother(IDevice device, double bandwidth, RowRange[] groups)
        : base(device)
    {
        (this.bandwidth, this.groups) = (bandwidth, groups);
        var (terms, width) = bandwidth < NarrowBandwidth ? (16, bandwidth) : (8, bandwidth / 4);
        nodes = new CellNodes(CellGrid.Even(0, 1, (int)Math.Ceiling(1 / width), terms));
        reach = (int)Math.Min(nodes.Grid.Count - 1, Math.Ceiling(SmoothingKernel.Gaussian.Reach * bandwidth * nodes.Grid.Count));
        (masses, sums) = (new double[nodes.Points.Length], new double[nodes.Points.Length]);
    }

    public override void ResidualProducts(DeviceMatrix points, DeviceMatrix onesAndValues, in RowWeights weights,
        Span<double> products)
    {
        var p = onesAndValues.Columns - 1;
        for (var g = 0; g < groups.Length; g++)
        {
            Smooth(points, onesAndValues, groups[g], weights, 0);
            Device.RatioResidualProducts(new(points, nodes.Grid), table, onesAndValues.Slice(1, p), groups[g], weights,
                products[(g * p * p)..]);
        }
    }

    public override double[][] Sums(DeviceMatrix points, DeviceMatrix values, in RowWeights weights, int power)
    {
        using var atRows = Device.Allocate(values.Rows, values.Columns);
        foreach (var rows in groups)
        {
            Smooth(points, values, rows, weights, power);
            Device.EvaluatePieces(new(points, nodes.Grid), table, rows, atRows);
        }

        var columns = new double[values.Columns][];
        for (var j = 0; j < columns.Length; j++)
            Device.Download(atRows.Column(j), columns[j] = new double[values.Rows]);
        return columns;
    }

    /// <summary>Leaves in the table each column's kernel sum as a piecewise polynomial.</summary>
    private void Smooth(DeviceMatrix points, DeviceMatrix values, RowRange rows, in RowWeights weights, int power)
    {
        var (terms, cells) = (nodes.Grid.Terms, nodes.Grid.Count);
        if (table.Length < values.Columns * masses.Length)
            table = new double[values.Columns * masses.Length];
        Device.CellMoments(new(points, nodes.Grid), values, rows, weights, table);
        var stencil = stencils[power] ??= Stencil(power);
        for (var j = 0; j < values.Columns; j++)
        {
            nodes.ToMasses(table, j, values.Columns, masses);
            for (var cell = 0; cell < cells; cell++)
            {
                var (first, end) = (Math.Max(0, cell - reach), Math.Min(cells, cell + reach + 1));
                var near = masses.AsSpan((first * terms)..(end * terms));
                for (var n = 0; n < terms; n++)
                    sums[(cell * terms) + n] =
                        Wide.Dot(near, stencil.AsSpan(((n * ((2 * reach) + 1)) + first - cell + reach) * terms));
            }

            nodes.ToPieces(sums, j, values.Columns, table);
        }
    }

    /// <summary>
    /// Even cells all see their neighbours alike: the kernel from each node of a cell to every node within reach.
    /// </summary>
    private double[] Stencil(int power)
    {
        var (terms, length) = (nodes.Grid.Terms, ((2 * reach) + 1) * nodes.Grid.Terms);
        var stencil = new double[terms * length];
        for (var i = 0; i < stencil.Length; i++)
        {
            var (target, source) = Math.DivRem(i, length);
            var distance = ((double)((source / terms) - reach) / nodes.Grid.Count) + nodes.Points[source % terms]
                - nodes.Points[target];
            stencil[i] = SmoothingKernel.Gaussian.At(distance / bandwidth) * Math.Pow(distance / bandwidth, power);
        }

        return stencil;
    }
}
