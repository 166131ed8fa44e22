using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>For one tile and every cut: the derivatives of each row's likelihood in its index.</summary>
internal readonly unsafe struct ThresholdTiles<TV>(ThresholdModels models, double* cuts, double* coefficients, int count)
    where TV : unmanaged, IVector<TV>
{
    /// <summary>Working memory holds the events and a few indices.</summary>
    public const int Length = Height + Combinations<TV>.Length;

    private readonly Tiles outcome = new(models.Outcome);

    public Tiles X { get; } = new(models.X);

    public int Count => count;

    /// <summary>
    /// Writes a column of weighted slopes for each cut. Unless they are null, also writes the columns of curvatures and adds to
    /// the log-likelihoods.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Differentiate(int tile, double* weights, double* work, double* slopes, double* curvatures, double* values,
        Prefetcher* ahead)
    {
        var p = X.Columns;
        ahead->Add(UsedOutcomes(tile + 1), 0);
        for (var cut = 0; cut < count; cut++, slopes += Height)
        {
            var (place, size) = (cut % Combinations<TV>.Most, Math.Min(Combinations<TV>.Most, count - cut));
            if (place == 0)
                Combinations<TV>.Fill(X[tile], p, coefficients + (cut * p), p, size, work + Height, ahead);
            double* index = work + ((1 + place) * Height), events = Events(tile, cut, work);
            ahead->Advance(Links<TV>.Cost(models.Link));
            if (models.Link == Link.Probit)
            {
                Links<TV>.ProbitShareDerivatives(index, events, weights, slopes,
                    curvatures is null ? index : curvatures + (cut * Height));
                if (curvatures is not null)
                    values[cut] += Links<TV>.ProbitShareLikelihood(index, events, weights);
            }
            else if (curvatures is null)
            {
                Links<TV>.LogitShareSlopes(index, events, weights, slopes);
            }
            else
            {
                values[cut] += Links<TV>.LogitShareLikelihood(index, events, weights, slopes, curvatures + (cut * Height));
            }
        }
    }

    /// <summary>One tile's outcomes or, if the cuts increase, the run of its columns of shares that they read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Tiles UsedOutcomes(int tile) => models.HoldsShares
        ? new Tiles(outcome[tile] + ((int)cuts[0] * Height), Math.Max(0, (int)(cuts[count - 1] - cuts[0]) + 1), 0)
        : new Tiles(outcome[tile], 1, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Events(int tile, int cut, double* work)
    {
        var stored = outcome[tile];
        if (models.HoldsShares)
            return stored + ((int)cuts[cut] * Height);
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
            scores.FetchAfter(withCurvature ? default : x, tile);
            weights.Fill(tile, scratch, scores.Ahead);
            models.Differentiate(tile, scratch, work, slopes, curvatures, values, scores.Ahead);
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
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            ahead.Start(default, tile + 1);
            weights.Fill(tile, scratch, &ahead);
            models.Differentiate(tile, scratch, work, slopes, null, null, &ahead);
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
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            ahead.Start(models.X, tile + 1);
            models.Differentiate(tile, scratch, scratch + Height, destination[tile], null, null, &ahead);
        }
    }
}

internal readonly unsafe struct ProbabilitySumPass<TV>(Tiles x, Link link, double* coefficients, int count,
    WeightTiles<TV> weights) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => ProductSums<TV>.Length(count, weights.Count) + weights.Length + Combinations<TV>.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var totals = new ProductSums<TV>(ref scratch, count, weights.Count);
        var probabilities = scratch + weights.Length;
        for (var tile = first; tile < end; tile++)
        {
            totals.FetchAfter(x, tile);
            weights.Fill(tile, scratch, totals.Ahead);
            for (var start = 0; start < count; start += Combinations<TV>.Most)
            {
                var (size, p) = (Math.Min(Combinations<TV>.Most, count - start), x.Columns);
                Combinations<TV>.Fill(x[tile], p, coefficients + (start * p), p, size, probabilities, totals.Ahead);
                for (var k = 0; k < size; k++)
                    Links<TV>.Apply(link, probabilities + (k * Height));
                totals.Add(probabilities, start, size, scratch);
            }
        }

        totals.Finish(sums);
    }
}
