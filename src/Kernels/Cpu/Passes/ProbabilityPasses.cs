using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

internal readonly unsafe struct PredictPass<TV>(LinearTiles<TV> index, Link link, RowRange rows, DeviceMatrix destination) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        var to = new Tiles(destination);
        for (var tile = first; tile < end; tile++)
        {
            index.Fetch(tile + 1);
            Prefetcher.Columns(to[tile + 1], to.Columns);
            for (var k = 0; k < to.Columns; k++)
            {
                index.Fill(tile, k, scratch);
                Links<TV>.Apply(link, scratch);
                Tile<TV>.Write(scratch, tile, rows, destination.Rows, to.Member(tile, k));
            }
        }
    }
}

internal readonly unsafe struct InverseProbabilityPass<TV>(LinearTiles<TV> index, Link link, Tiles d, Tiles z, double limit,
    Tiles to)
    : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        TV one = TV.Of(1), half = TV.Of(0.5), least = TV.Of(limit);
        for (var tile = first; tile < end; tile++)
        {
            for (var k = 0; k < to.Columns; k++)
            {
                index.Fill(tile, k, scratch);
                Links<TV>.Apply(link, scratch);
                double* treated = d[tile], offered = z.Member(tile, k), result = to.Member(tile, k);
                for (var i = 0; i < Height; i += TV.Count)
                {
                    // d is 0 or 1, so only one of the two terms is there.
                    TV own = TV.Load(treated + i), value = TV.Load(offered + i), p = TV.Load(scratch + i);
                    var denominator = TV.IfLess(own, half, p, one - p);
                    var term = TV.IfLess(own, half, value, one - value) / denominator;
                    TV.Store(result + i, one - TV.IfLess(least, TV.Abs(denominator), term, default));
                }
            }
        }
    }
}

/// <summary>Sums are the gradients, then the log-likelihoods, then the curvatures, the last two only if asked for.</summary>
internal readonly unsafe struct BinaryLikelihoodPass<TV>(
    Probabilities model, Tiles outcome, WeightTiles<TV> weights, bool withLikelihood, bool withCurvature) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => weights.Length + ((model.X.Columns + 3) * Height)
        + ProductSums<TV>.Length(weights.Count, model.X.Columns) + ProductSums<TV>.Length(CurvatureRows, model.X.Columns);

    private int CurvatureRows => withCurvature ? weights.Count * model.X.Columns : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var (x, indices, p) = (new Tiles(model.X), new LinearTiles<TV>(model), model.X.Columns);
        var gradients = new ProductSums<TV>(ref scratch, weights.Count, p);
        var curvatures = new ProductSums<TV>(ref scratch, CurvatureRows, p);
        double* index = scratch + weights.Length, slope = index + Height, curvature = slope + Height, scaled = curvature + Height;
        var likelihoods = new Span<double>(sums + (weights.Count * p), withLikelihood ? weights.Count : 0);
        likelihoods.Clear();
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            for (var k = 0; k < weights.Count; k++)
            {
                var w = scratch + (k * Height);
                indices.Fill(tile, k, index);
                if (model.Link == Link.Logit)
                    Links<TV>.LogitDerivatives(index, outcome[tile], slope, curvature);
                else
                    Links<TV>.ProbitDerivatives(index, outcome[tile], slope, curvature);
                if (withLikelihood)
                    likelihoods[k] += Links<TV>.LogLikelihood(model.Link, index, outcome[tile], w);
                if (withCurvature)
                {
                    Tile<TV>.Scale(curvature, 1, w, curvature);
                    Tile<TV>.Scale(x[tile], p, curvature, scaled);
                    curvatures.Add(scaled, k * p, p, x[tile], lowerOnly: true);
                }

                Tile<TV>.Scale(slope, 1, w, w);
            }

            Prefetcher.Column(outcome[tile + 1]);
            gradients.FetchAfter(x, tile);
            gradients.Add(scratch, 0, weights.Count, x[tile]);
        }

        gradients.Finish(sums);
        curvatures.Finish(sums + (weights.Count * p) + likelihoods.Length, mirror: true);
    }
}
