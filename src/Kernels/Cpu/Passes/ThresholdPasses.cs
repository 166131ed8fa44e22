using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>For one tile and every cut: the derivatives of each row's likelihood in its index.</summary>
internal readonly unsafe struct ThresholdTiles<TV>(ThresholdModels models, double* cuts, double* coefficients, int count)
    where TV : unmanaged, IVector<TV>
{
    /// <summary>Working memory holds the index and the events.</summary>
    public const int Length = 2 * Height;

    private readonly Tiles outcome = new(models.Outcome);

    public Tiles X { get; } = new(models.X);

    public int Count => count;

    /// <summary>
    /// Writes a column of weighted slopes for each cut. Unless they are null, also writes the columns of curvatures and adds to
    /// the log-likelihoods.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Differentiate(int tile, double* weights, double* work, double* slopes, double* curvatures, double* values)
    {
        for (var cut = 0; cut < count; cut++, slopes += Height)
        {
            Tile<TV>.Combine(X[tile], X.Columns, coefficients + (cut * X.Columns), work);
            var events = Events(tile, cut, work + Height);
            if (models.Link == Link.Probit)
            {
                Links<TV>.ProbitShareDerivatives(work, events, weights, slopes,
                    curvatures is null ? work : curvatures + (cut * Height));
                if (curvatures is not null)
                    values[cut] += Links<TV>.ProbitShareLikelihood(work, events, weights);
            }
            else if (curvatures is null)
            {
                Links<TV>.LogitShareSlopes(work, events, weights, slopes);
            }
            else
            {
                values[cut] += Links<TV>.LogitShareLikelihood(work, events, weights, slopes, curvatures + (cut * Height));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Events(int tile, int cut, double* work)
    {
        var stored = outcome[tile];
        if (models.HoldsShares)
        {
            Prefetcher.Column(outcome[tile + 1] + ((int)cuts[cut] * Height));
            return stored + ((int)cuts[cut] * Height);
        }

        TV threshold = TV.Of(cuts[cut]), one = TV.Of(1);
        for (var i = 0; i < Height; i += TV.Count)
            TV.Store(work + i, TV.IfLess(threshold, TV.Load(stored + i), default, one));
        return work;
    }
}

/// <summary>Sums are the gradients and then, if asked for, the log-likelihoods and the curvatures.</summary>
internal readonly unsafe struct ThresholdLikelihoodPass<TV>(ThresholdTiles<TV> models, WeightTiles<TV> weights,
    bool withCurvature) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => ProductSums<TV>.Length(models.Count, models.X.Columns) + weights.Length + ThresholdTiles<TV>.Length
        + (2 * models.Count * Height) + (withCurvature ? GramBatch<TV>.Length(models.Count, models.X.Columns) : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var (x, p, count) = (models.X, models.X.Columns, models.Count);
        var scores = new ProductSums<TV>(ref scratch, count, p);
        var information = withCurvature ? new GramBatch<TV>(ref scratch, count, p) : default;
        double* work = scratch + weights.Length, slopes = work + ThresholdTiles<TV>.Length, values = sums + (count * p);
        var curvatures = withCurvature ? slopes + (count * Height) : null;
        new Span<double>(values, withCurvature ? count : 0).Clear();
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            models.Differentiate(tile, scratch, work, slopes, curvatures, values);
            if (!withCurvature)
                scores.FetchAfter(x, tile);
            scores.Add(slopes, 0, count, x[tile]);
            if (withCurvature)
                information.Add(x, tile, curvatures);
        }

        scores.Finish(sums);
        if (withCurvature)
            information.Finish(values + count);
    }
}

/// <summary>Σ s s′ over the rows' weighted scores, for each cut.</summary>
internal readonly unsafe struct ThresholdScorePass<TV>(ThresholdTiles<TV> models, WeightTiles<TV> weights) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => GramBatch<TV>.Length(models.Count, models.X.Columns) + weights.Length + ThresholdTiles<TV>.Length
        + (models.Count * Height);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var products = new GramBatch<TV>(ref scratch, models.Count, models.X.Columns);
        double* work = scratch + weights.Length, slopes = work + ThresholdTiles<TV>.Length;
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            models.Differentiate(tile, scratch, work, slopes, null, null);
            for (var i = 0; i < models.Count * Height; i += TV.Count)
                TV.Store(slopes + i, TV.Load(slopes + i) * TV.Load(slopes + i));
            products.Add(models.X, tile, slopes);
        }

        products.Finish(sums);
    }
}

internal readonly unsafe struct ThresholdSlopePass<TV>(ThresholdTiles<TV> models, Tiles destination) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height + ThresholdTiles<TV>.Length;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        new Span<double>(scratch, Height).Fill(1);
        for (var tile = first; tile < end; tile++)
            models.Differentiate(tile, scratch, scratch + Height, destination[tile], null, null);
    }
}

internal readonly unsafe struct ProbabilitySumPass<TV>(Tiles x, Link link, double* coefficients, int count,
    WeightTiles<TV> weights) : IPass
    where TV : unmanaged, IVector<TV>
{
    // As many columns as a product takes at once.
    private const int Together = 3;

    public long Scratch => ProductSums<TV>.Length(count, weights.Count) + weights.Length + (Together * Height);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var totals = new ProductSums<TV>(ref scratch, count, weights.Count);
        var probabilities = scratch + weights.Length;
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            for (var start = 0; start < count; start += Together)
            {
                var size = Math.Min(Together, count - start);
                for (var k = 0; k < size; k++)
                {
                    Tile<TV>.Combine(x[tile], x.Columns, coefficients + ((start + k) * x.Columns), probabilities + (k * Height));
                    Links<TV>.Apply(link, probabilities + (k * Height));
                }

                totals.Add(probabilities, start, size, scratch);
            }
        }

        totals.Finish(sums);
    }
}
