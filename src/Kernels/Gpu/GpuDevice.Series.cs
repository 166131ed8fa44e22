namespace Ogive.Kernels.Gpu;

internal sealed partial class GpuDevice
{
    public void SeriesProducts(in SeriesBasis basis, DeviceMatrix targets, in RowWeights weights, Span<double> products)
    {
        var (m, members) = (basis.Columns, weights.Count);
        using var pass = Begin();
        var (gramTotals, crossTotals, squareTotals) = (pass.Zeros(members * m * m), pass.Zeros(members * m), pass.Zeros(members));
        foreach (var slab in pass.Slabs(basis.Rows))
        {
            var (columns, w, target) =
                (Build(slab, basis), slab.Weights(weights), slab.Read(targets.Slice(0, Math.Min(members, targets.Columns))));
            var weighted = slab.Times(w, target);
            slab.AddProducts(w, columns, columns, gramTotals, lowerOnly: true);
            slab.AddSums(weighted, columns, crossTotals);
            slab.AddSums(slab.Times(weighted, target), pass.None, squareTotals);
        }

        var (grams, crosses, squares) =
            (new double[members * m * m], pass.Download(crossTotals, members * m), pass.Download(squareTotals, members));
        DownloadSymmetric(pass, gramTotals, m, grams);
        for (var k = 0; k < members; k++)
        {
            var whole = products[(k * (m + 1) * (m + 1))..];
            for (var a = 0; a < m; a++)
            {
                grams.AsSpan(((k * m) + a) * m, m).CopyTo(whole[(a * (m + 1))..]);
                whole[(a * (m + 1)) + m] = whole[(m * (m + 1)) + a] = crosses[(k * m) + a];
            }

            whole[(m * (m + 1)) + m] = squares[k];
        }
    }

    public void SeriesPredict(in SeriesBasis basis, ReadOnlySpan<double> coefficients, DeviceMatrix destination)
    {
        using var pass = Begin();
        var uploaded = pass.Upload(coefficients[..(destination.Columns * basis.Columns)]);
        foreach (var slab in pass.Slabs(basis.Rows))
        {
            var index = new LinearIndex(Build(slab, basis), pass.None, uploaded, basis.Columns);
            slab.ForEach(destination.Columns, new PredictKernel(index, pass.None, slab.Write(destination), Link.Identity));
        }
    }

    public void SeriesLeaveOneOut(in SeriesBasis basis, DeviceMatrix target, in RowWeights weights,
        ReadOnlySpan<double> orthonormaliser, ReadOnlySpan<double> coefficients, Span<double> errors)
    {
        var m = basis.Columns;
        using var pass = Begin();
        var (triangle, uploaded, totals) =
            (pass.Upload(orthonormaliser[..(m * m)]), pass.Upload(coefficients[..m]), pass.Zeros(m));
        foreach (var slab in pass.Slabs(basis.Rows))
        {
            var (columns, w) = (Build(slab, basis), slab.Weights(weights.Member(0)));
            slab.ForEach(1, new TransformKernel(columns, triangle));
            slab.ForEach(1, new LeaveOneOutKernel(columns, slab.Read(target), w, uploaded));
            slab.AddSums(w, columns, totals);
        }

        pass.Download(totals, errors[..m]);
    }

    private static Block Build(Slab slab, in SeriesBasis basis)
    {
        var columns = slab.Scratch(basis.Columns);
        slab.ForEach(1, new SeriesKernel(slab.Read(basis.Linear), slab.Read(basis.Interacted), slab.Read(basis.U),
            slab.Pass.Upload(basis.Recurrence), columns, basis.FirstDegree, basis.Degree));
        return columns;
    }
}
