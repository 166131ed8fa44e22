namespace Ogive.Kernels.Gpu;

internal sealed partial class GpuDevice
{
    public void Sums(DeviceMatrix x, in RowWeights weights, Span<double> sums)
    {
        using var pass = Begin();
        var totals = pass.Zeros(weights.Count * x.Columns);
        foreach (var slab in pass.Slabs(x.Columns > 0 ? x.Rows : 0))
            slab.AddSums(slab.Weights(weights), slab.Read(x), totals);
        pass.Download(totals, sums[..totals.Stride]);
    }

    public void GroupSums(DeviceMatrix x, in RowWeights weights, DeviceGroups groups, Span<double> sums)
    {
        sums[..(weights.Count * x.Columns * groups.Count)].Clear();
        using var pass = Begin();
        foreach (var slab in pass.Slabs(x.Rows))
            ((GpuGroups)groups).AddSums(slab, slab.Weights(weights), slab.Read(x), sums);
    }

    public void Products(DeviceMatrix left, DeviceMatrix right, in RowWeights weights, Span<double> products)
    {
        using var pass = Begin();
        var totals = pass.Zeros(weights.Count * left.Columns * right.Columns);
        foreach (var slab in pass.Slabs(totals.Stride > 0 ? left.Rows : 0))
            slab.AddProducts(slab.Weights(weights), slab.Read(left), slab.Read(right), totals, lowerOnly: left == right);
        if (left == right)
            DownloadSymmetric(pass, totals, left.Columns, products);
        else
            pass.Download(totals, products[..totals.Stride]);
    }

    public void ScoreProducts(in RowScores scores, DeviceGroups? clusters, Span<double> products)
    {
        var (p, added) = (scores.X.Columns, scores.Correction ?? default);
        using var pass = Begin();
        var (totals, loadings, byCluster) =
            (pass.Zeros(p * p), pass.Upload(added.Loadings), new double[(long)p * (clusters?.Count ?? 0)]);
        foreach (var slab in pass.Slabs(scores.X.Rows))
        {
            var rows = slab.Scratch(p);
            slab.ForEach(p, new ScoreKernel(slab.Read(scores.X), slab.Weights(scores.Weights), slab.Read(added.Factor),
                LinearIndex.Of(slab, added.Regressors, added.Cells, loadings), rows));
            if (clusters is GpuGroups groups)
                groups.AddSums(slab, pass.None, rows, byCluster);
            else
                slab.AddProducts(pass.None, rows, rows, totals, lowerOnly: true);
        }

        if (clusters is null)
        {
            DownloadSymmetric(pass, totals, p, products);
            return;
        }

        using var sums = Upload([.. byCluster.Chunk(clusters.Count)]);
        Products(sums, sums, RowWeights.Unit, products);
    }

    /// <summary>Downloads square matrices whose lower triangles were summed, and mirrors them.</summary>
    private static void DownloadSymmetric(Pass pass, Block totals, int size, Span<double> matrices)
    {
        pass.Download(totals, matrices[..totals.Stride]);
        for (var first = 0; first < totals.Stride; first += size * size)
        {
            for (var a = 0; a < size; a++)
            {
                for (var b = 0; b < a; b++)
                    matrices[first + (b * size) + a] = matrices[first + (a * size) + b];
            }
        }
    }
}
