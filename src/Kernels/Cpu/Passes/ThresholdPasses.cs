using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>For one tile and cut: each row's index, its event and the derivatives of its likelihood.</summary>
internal readonly unsafe struct ThresholdTiles<TV>(ThresholdModels models, double* cuts, double* coefficients, int count)
    where TV : unmanaged, IVector<TV>
{
    /// <summary>Working memory holds the index, the events and the curvature.</summary>
    public const int Length = 3 * Height;

    private readonly Tiles outcome = new(models.Outcome);

    public Tiles X { get; } = new(models.X);

    public int Count => count;

    public static double* Curvature(double* work) => work + (2 * Height);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(int tile, int cut, double* weights, double* work, double* slope)
    {
        Tile<TV>.Combine(X[tile], X.Columns, coefficients + (cut * X.Columns), work);
        if (!models.HoldsShares)
        {
            TV threshold = TV.Of(cuts[cut]), one = TV.Of(1);
            var values = outcome[tile];
            for (var i = 0; i < Height; i += TV.Count)
                TV.Store(work + Height + i, TV.IfLess(threshold, TV.Load(values + i), default, one));
        }

        if (models.Link == Link.Logit)
            Links<TV>.LogitShareDerivatives(work, Events(tile, cut, work), weights, slope, Curvature(work));
        else
            Links<TV>.ProbitShareDerivatives(work, Events(tile, cut, work), weights, slope, Curvature(work));
    }

    /// <summary>Of the tile and cut that were differentiated last.</summary>
    public double LogLikelihood(int tile, int cut, double* weights, double* work) =>
        Links<TV>.ShareLogLikelihood(models.Link, work, Events(tile, cut, work), weights);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Events(int tile, int cut, double* work) =>
        models.HoldsShares ? outcome[tile] + ((int)cuts[cut] * Height) : work + Height;
}

/// <summary>Sums are the gradients and then, if asked for, the log-likelihoods and the curvatures.</summary>
internal readonly unsafe struct ThresholdLikelihoodPass<TV>(ThresholdTiles<TV> models, WeightTiles<TV> weights,
    bool withCurvature) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => ProductSums<TV>.Length(models.Count, Columns) + ProductSums<TV>.Length(CurvatureRows, Columns)
        + weights.Length + ThresholdTiles<TV>.Length + ((models.Count + Columns) * Height);

    private int Columns => models.X.Columns;

    private int CurvatureRows => withCurvature ? models.Count * Columns : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var (x, p, count) = (models.X, Columns, models.Count);
        var scores = new ProductSums<TV>(ref scratch, count, p);
        var information = new ProductSums<TV>(ref scratch, CurvatureRows, p);
        double* work = scratch + weights.Length, slopes = work + ThresholdTiles<TV>.Length, scaled = slopes + (count * Height);
        var values = new Span<double>(sums + (count * p), withCurvature ? count : 0);
        values.Clear();
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            scores.FetchAfter(x, tile);
            for (var cut = 0; cut < count; cut++)
            {
                models.Differentiate(tile, cut, scratch, work, slopes + (cut * Height));
                if (!withCurvature)
                    continue;
                values[cut] += models.LogLikelihood(tile, cut, scratch, work);

                // With the root of the curvature on both sides, the product reads one tile, which the first-level cache holds.
                var roots = ThresholdTiles<TV>.Curvature(work);
                for (var i = 0; i < Height; i += TV.Count)
                    TV.Store(roots + i, TV.Sqrt(TV.Load(roots + i)));
                Tile<TV>.Scale(x[tile], p, roots, scaled);
                information.Add(scaled, cut * p, p, scaled, lowerOnly: true);
            }

            scores.Add(slopes, 0, count, x[tile]);
        }

        scores.Finish(sums);
        information.Finish(sums + (count * p) + values.Length, mirror: true);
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
        {
            for (var cut = 0; cut < models.Count; cut++)
                models.Differentiate(tile, cut, scratch, scratch + Height, destination[tile] + (cut * Height));
        }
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
