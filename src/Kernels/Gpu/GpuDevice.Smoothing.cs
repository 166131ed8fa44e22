namespace Ogive.Kernels.Gpu;

internal sealed partial class GpuDevice
{
    private const int FewestRowsInRun = 128;
    private const int MostPartialMoments = 1 << 22;

    public void StoreWeights(in RowWeights weights, DeviceMatrix destination)
    {
        using var pass = Begin();
        foreach (var slab in pass.Slabs(destination.Rows))
            slab.WriteWeights(weights, pass.None, slab.Rows, slab.Write(destination.Slice(0, weights.Count)));
    }

    public void CellMoments(in GriddedColumn points, DeviceMatrix values, RowRange rows, in RowWeights weights,
        Span<double> moments) =>
        Moments(points, null, values, rows, weights, moments[..(points.Grid.Count * values.Columns * points.Grid.Terms)]);

    public void JointCellMoments(in GriddedColumn first, in GriddedColumn second, RowRange rows, in RowWeights weights,
        Span<double> moments) =>
        Moments(first, second, null, rows, weights,
            moments[..(first.Grid.Count * second.Grid.Count * second.Grid.Terms * first.Grid.Terms)]);

    public void EvaluatePieces(in GriddedColumn points, ReadOnlySpan<double> coefficients, RowRange rows,
        DeviceMatrix destination)
    {
        using var pass = Begin();
        var uploaded = pass.Upload(coefficients[..(points.Grid.Count * destination.Columns * points.Grid.Terms)]);
        foreach (var slab in pass.Slabs(rows))
            slab.ForEach(destination.Columns,
                new PieceKernel(Locate(slab, points), uploaded, slab.Write(destination), points.Grid.Terms));
    }

    public void RatioResidualProducts(in GriddedColumn points, ReadOnlySpan<double> coefficients, DeviceMatrix values,
        RowRange rows,
        in RowWeights weights, Span<double> products)
    {
        var p = values.Columns;
        using var pass = Begin();
        var (uploaded, totals) = (pass.Upload(coefficients[..(points.Grid.Count * (p + 1) * points.Grid.Terms)]),
            pass.Zeros(p * p));
        foreach (var slab in pass.Slabs(rows))
        {
            var (pieces, residuals, w) = (slab.Scratch(p + 1), slab.Scratch(p), slab.Weights(weights.Member(0)));
            slab.ForEach(p + 1, new PieceKernel(Locate(slab, points), uploaded, pieces, points.Grid.Terms));
            slab.ForEach(p, new RatioResidualKernel(pieces, slab.Read(values), w, residuals));
            slab.AddProducts(w, residuals, residuals, totals, lowerOnly: true);
        }

        DownloadSymmetric(pass, totals, p, products[..(p * p)]);
    }

    private static Block Locate(Slab slab, in GriddedColumn points)
    {
        var located = slab.Scratch(2);
        slab.ForEach(1,
            new LocateKernel(slab.Read(points.Column), slab.Pass.Upload(points.Grid.Edges), located, points.Grid.Count));
        return located;
    }

    private static Block Powers(Slab slab, Block located, int terms)
    {
        var powers = slab.Scratch(terms);
        slab.ForEach(terms, new PowerKernel(located, powers));
        return powers;
    }

    private void Moments(in GriddedColumn points, GriddedColumn? second, DeviceMatrix? values, RowRange rows,
        in RowWeights weights,
        Span<double> moments)
    {
        using var pass = Begin();
        var totals = pass.Zeros(moments.Length);
        foreach (var slab in pass.Slabs(rows))
        {
            var (located, other) = (Locate(slab, points), second is { } column ? Locate(slab, column) : pass.None);
            var factors = slab.Times(slab.Weights(weights.Member(0)), second is { } own ? Powers(slab, other, own.Grid.Terms)
                : slab.Read(values));
            var runs = Math.Max(1, Math.Min(slab.Rows / FewestRowsInRun, MostPartialMoments / moments.Length));
            var tables = pass.Scratch(moments.Length, runs);
            pass.Clear(tables, moments.Length * runs);
            pass.ForEach(factors.Columns * points.Grid.Terms, runs, new CellMomentKernel(located, other, factors,
                Powers(slab, located, points.Grid.Terms), tables, second?.Grid.Count ?? 1, slab.Rows,
                    (slab.Rows + runs - 1) / runs));
            pass.ForEach(moments.Length, 1, new AddColumnsKernel(tables, totals));
        }

        pass.Download(totals, moments);
    }
}
