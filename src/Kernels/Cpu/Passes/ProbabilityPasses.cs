using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

internal readonly unsafe struct PredictPass<TV>(LinearTiles<TV> index, Link link, RowRange rows, DeviceMatrix destination) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Combinations<TV>.Length;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        var to = new Tiles(destination);
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            index.FetchAfter(tile, &ahead);
            ahead.Add(to, tile + 1);
            for (var k = 0; k < to.Columns; k++)
            {
                var values = index.Next(tile, k, to.Columns, scratch, &ahead);
                ahead.Advance(Links<TV>.Cost(link));
                Links<TV>.Apply(link, values);
                Tile<TV>.Write(values, tile, rows, destination.Rows, to.Member(tile, k));
            }
        }
    }
}

internal readonly unsafe struct InverseProbabilityPass<TV>(LinearTiles<TV> index, Link link, Tiles d, Tiles z, double limit,
    Tiles to)
    : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Combinations<TV>.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        TV one = TV.Of(1), half = TV.Of(0.5), least = TV.Of(limit);
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            index.FetchAfter(tile, &ahead);
            ahead.Add(d, tile + 1);
            ahead.Add(to, tile + 1);
            ahead.Add(z[0] == to[0] ? default : z, tile + 1);
            for (var k = 0; k < to.Columns; k++)
            {
                var values = index.Next(tile, k, to.Columns, scratch, &ahead);
                ahead.Advance(Links<TV>.Cost(link));
                Links<TV>.Apply(link, values);
                double* treated = d[tile], offered = z.Member(tile, k), result = to.Member(tile, k);
                for (var i = 0; i < Height; i += TV.Count)
                {
                    // d is 0 or 1, so only one of the two terms is there.
                    TV own = TV.Load(treated + i), value = TV.Load(offered + i), p = TV.Load(values + i);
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
    public long Scratch => weights.Length + Combinations<TV>.Length + (2 * Height)
        + ProductSums<TV>.Length(weights.Count, model.X.Columns) + ProductSums<TV>.Length(CurvatureRows, model.X.Columns);

    private int CurvatureRows => withCurvature ? weights.Count * model.X.Columns : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var (x, indices, p) = (new Tiles(model.X), new LinearTiles<TV>(model), model.X.Columns);
        var gradients = new ProductSums<TV>(ref scratch, weights.Count, p);
        var curvatures = new ProductSums<TV>(ref scratch, CurvatureRows, p, gradients.Ahead);
        double* slope = scratch + weights.Length, curvature = slope + Height, buffer = curvature + Height, index = buffer;
        var likelihoods = new Span<double>(sums + (weights.Count * p), withLikelihood ? weights.Count : 0);
        likelihoods.Clear();

        // A refit's members all start from the pilot, and then one member's derivatives serve them all.
        var all = model.Coefficients.AsSpan(0, weights.Count * p);
        var shared = !withCurvature && all[p..].SequenceEqual(all[..^p]);
        for (var tile = first; tile < end; tile++)
        {
            gradients.FetchAfter(x, tile);
            gradients.Ahead->Add(outcome, tile + 1);
            weights.Fill(tile, scratch, gradients.Ahead);
            for (var k = 0; k < weights.Count; k++)
            {
                var w = scratch + (k * Height);
                if (k == 0 || !shared)
                {
                    index = indices.Next(tile, k, shared ? 1 : weights.Count, buffer, gradients.Ahead);
                    gradients.Ahead->Advance(Links<TV>.Cost(model.Link));
                    if (model.Link == Link.Logit)
                        Links<TV>.LogitDerivatives(index, outcome[tile], slope, curvature);
                    else
                        Links<TV>.ProbitDerivatives(index, outcome[tile], slope, curvature);
                }

                if (withLikelihood)
                    likelihoods[k] += Links<TV>.LogLikelihood(model.Link, index, outcome[tile], w);
                if (withCurvature)
                {
                    Tile<TV>.Scale(curvature, 1, w, curvature);
                    curvatures.Add(x[tile], k * p, p, x[tile], lowerOnly: true, curvature);
                }

                Tile<TV>.Scale(slope, 1, w, w);
            }

            gradients.Add(scratch, 0, weights.Count, x[tile]);
        }

        gradients.Finish(sums);
        curvatures.Finish(sums + (weights.Count * p) + likelihoods.Length, mirror: true);
    }
}
