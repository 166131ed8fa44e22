using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Works out <see cref="RowScores"/> for one tile.</summary>
internal readonly unsafe struct ScoreTiles<TV>
    where TV : unmanaged, IVector<TV>
{
    private readonly Tiles x;
    private readonly WeightTiles<TV> weights;
    private readonly Tiles factor;
    private readonly LinearTiles<TV> correction;
    private readonly int rows;

    public ScoreTiles(in RowScores scores)
    {
        (x, rows) = (new Tiles(scores.X), scores.X.Rows);
        weights = new WeightTiles<TV>(scores.Weights, new RowRange(0, rows));
        if (scores.Correction is { } added)
            (factor, correction) = (new Tiles(added.Factor), new(added.Regressors, added.Cells, added.Loadings));
    }

    public Tiles X => x;

    public int Columns => x.Columns;

    /// <summary>The doubles that a buffer needs: the scores, then working memory.</summary>
    public int Length => (x.Columns * Height) + Math.Max(weights.Length, Combinations<TV>.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int tile, double* buffer, Prefetcher* ahead)
    {
        var work = buffer + (x.Columns * Height);
        ahead->Start(x, tile + 1);
        ahead->Add(factor, tile + 1);
        correction.Fetch(tile + 1, ahead);
        weights.Fill(tile, work, ahead);
        Tile<TV>.Scale(x[tile], x.Columns, work, buffer);
        var end = Overlap(tile, new RowRange(0, rows)).End;
        for (var j = 0; factor.Columns > 0 && j < x.Columns; j++)
        {
            var added = correction.Next(tile, j, x.Columns, work, ahead);
            new Span<double>(added + end, Height - end).Clear();
            var column = buffer + (j * Height);
            for (var i = 0; i < Height; i += TV.Count)
                TV.Store(column + i, TV.MultiplyAdd(TV.Load(factor[tile] + i), TV.Load(added + i), TV.Load(column + i)));
        }
    }
}

/// <summary>Σ s s′ over the rows.</summary>
internal readonly unsafe struct ScoreGramPass<TV>(ScoreTiles<TV> scores) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => scores.Length + ProductSums<TV>.Length(scores.Columns, scores.Columns);

    public void Run(int first, int end, double* scratch, double* sums)
    {
        var products = new ProductSums<TV>(ref scratch, scores.Columns, scores.Columns);
        for (var tile = first; tile < end; tile++)
        {
            scores.Fill(tile, scratch, products.Ahead);
            products.Add(scratch, 0, scores.Columns, scratch, lowerOnly: true);
        }

        products.Finish(sums, mirror: true);
    }
}

/// <summary>
/// Sums within groups. They run on one thread in row order, since a table for each segment could outgrow the data.
/// </summary>
internal static unsafe class GroupedSums<TV>
    where TV : unmanaged, IVector<TV>
{
    /// <summary>Adds each row's scores to its group's row of a zeroed matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OfScores(in ScoreTiles<TV> scores, int[] groups, double* scratch, Tiles sums)
    {
        Prefetcher ahead = default;
        for (var row = 0; row < groups.Length; row++)
        {
            if (row % Height == 0)
                scores.Fill(row / Height, scratch, &ahead);
            ahead.Advance(1);
            double* from = scratch + (row % Height), to = sums.Row(groups[row]);
            for (var j = 0; j < scores.Columns * Height; j += Height)
                to[j] += from[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OfColumns(Tiles x, in WeightTiles<TV> weights, CpuGroups groups, double* scratch, Span<double> sums)
    {
        sums.Clear();
        for (var tile = 0; tile * Height < groups.Codes.Length; tile++)
        {
            weights.Fill(tile, scratch);
            var codes = groups.Codes.AsSpan(tile * Height, Math.Min(Height, groups.Codes.Length - (tile * Height)));
            for (var pair = 0; pair < weights.Count * x.Columns; pair++)
            {
                double* w = scratch + (pair / x.Columns * Height), column = x[tile] + (pair % x.Columns * Height);
                var table = sums.Slice(pair * groups.Count, groups.Count);
                for (var i = 0; i < codes.Length; i++)
                    table[codes[i]] += w[i] * column[i];
            }
        }
    }
}
