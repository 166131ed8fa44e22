using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Builds a <see cref="SeriesBasis"/> for one tile.</summary>
internal readonly unsafe struct SeriesTiles<TV>(SeriesBasis basis)
    where TV : unmanaged, IVector<TV>
{
    private readonly Tiles linear = new(basis.Linear);
    private readonly Tiles interacted = new(basis.Interacted);
    private readonly Tiles u = new(basis.U);

    public int Columns { get; } = basis.Columns;

    public RowRange Rows => basis.Rows;

    /// <summary>The doubles that a buffer needs: the columns, then one of working memory.</summary>
    public int Length => (Columns + 1) * Height;

    /// <summary>Also begins the tile's work, by having the next tile fetched.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Fill(int tile, double* columns, Prefetcher* ahead)
    {
        ahead->Start(linear, tile + 1);
        ahead->Add(u, tile + 1);
        ahead->Add(interacted[0] == linear[0] && interacted.Columns <= linear.Columns ? default : interacted, tile + 1);

        // Another cell's rows could overflow this cell's polynomials, and their zero weight would not cancel that.
        var (start, end) = Overlap(tile, basis.Rows);
        var inside = u[tile];
        if (end - start < Height)
        {
            inside = columns + (Columns * Height);
            new Span<double>(inside, Height).Clear();
            Tile<TV>.Copy(u[tile] + start, end - start, inside + start);
        }

        Tile<TV>.Copy(linear[tile], linear.Columns * Height, columns);
        columns += linear.Columns * Height;
        Tile<TV>.Scale(interacted[tile], interacted.Columns, inside, columns);
        columns += (interacted.Columns - basis.FirstDegree) * Height;
        var (firstDegree, lastDegree) = (basis.FirstDegree, basis.Degree);
        fixed (double* recurrence = basis.Recurrence.AsSpan(0, 3 * Math.Max(0, lastDegree)))
        {
            for (var i = 0; i < Height; i += TV.Count)
            {
                TV value = TV.Load(inside + i), previous = default, current = TV.Of(1);
                var step = recurrence;
                for (var degree = 0; degree <= lastDegree; degree++, step += 3)
                {
                    if (degree >= firstDegree)
                        TV.Store(columns + (degree * Height) + i, current);
                    if (degree == lastDegree)
                        break;
                    var line = TV.MultiplyAdd(TV.Of(step[0]), value, TV.Of(step[1]));
                    var next = TV.MultiplyAdd(line, current, TV.Of(step[2]) * previous);
                    previous = current;
                    current = next;
                }
            }
        }
    }
}

internal readonly unsafe struct SeriesGramPass<TV>(SeriesTiles<TV> basis, Tiles targets, WeightTiles<TV> weights) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => weights.Length + basis.Length + ProductSums<TV>.Length(weights.Count * Size, Size);

    private int Size => basis.Columns + 1;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        var products = new ProductSums<TV>(ref scratch, weights.Count * Size, Size);
        var columns = scratch + weights.Length;
        for (var tile = first; tile < end; tile++)
        {
            basis.Fill(tile, columns, products.Ahead);
            products.Ahead->Add(targets, tile + 1);
            weights.Fill(tile, scratch, products.Ahead);
            for (var k = 0; k < weights.Count; k++)
            {
                if (k < targets.Columns)
                    Tile<TV>.Copy(targets.Member(tile, k), Height, columns + (basis.Columns * Height));
                products.Add(columns, k * Size, Size, columns, lowerOnly: true, scratch + (k * Height));
            }
        }

        products.Finish(sums, mirror: true);
    }
}

internal readonly unsafe struct SeriesPredictPass<TV>(SeriesTiles<TV> basis, double* coefficients, DeviceMatrix destination)
    : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => basis.Length + Combinations<TV>.Length;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        var (to, p) = (new Tiles(destination), basis.Columns);
        var fitted = scratch + basis.Length;
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            basis.Fill(tile, scratch, &ahead);
            ahead.Add(to, tile + 1);
            for (var k = 0; k < to.Columns; k++)
            {
                var place = k % Combinations<TV>.Most;
                var count = Math.Min(Combinations<TV>.Most, to.Columns - k);
                if (place == 0)
                    Combinations<TV>.Fill(scratch, p, coefficients + (k * p), p, count, fitted, &ahead);
                Tile<TV>.Write(fitted + (place * Height), tile, basis.Rows, destination.Rows, to.Member(tile, k));
            }
        }
    }
}

/// <summary>On orthonormal columns, fitted values and leverages of nested models are running sums.</summary>
internal readonly unsafe struct LeaveOneOutPass<TV>(
    SeriesTiles<TV> basis, Tiles target, WeightTiles<TV> weights, double* orthonormaliser, double* coefficients) : IPass
    where TV : unmanaged, IVector<TV>
{
    private const double LeastFreedom = 1e-8;

    public long Scratch => weights.Length + basis.Length + (2 * Height);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        new Span<double>(sums, basis.Columns).Clear();
        double* residuals = scratch + weights.Length, freedoms = residuals + Height, columns = freedoms + Height;
        Prefetcher ahead = default;
        for (var tile = first; tile < end; tile++)
        {
            basis.Fill(tile, columns, &ahead);
            ahead.Add(target, tile + 1);
            weights.Fill(tile, scratch, &ahead);
            Tile<TV>.Transform(columns, basis.Columns, orthonormaliser, &ahead);
            Tile<TV>.Copy(target[tile], Height, residuals);
            new Span<double>(freedoms, Height).Fill(1);
            for (var j = 0; j < basis.Columns; j++)
            {
                TV sum = default;
                for (var i = 0; i < Height; i += TV.Count)
                {
                    TV w = TV.Load(scratch + i), q = TV.Load(columns + (j * Height) + i);
                    var residual = TV.Load(residuals + i) - (TV.Of(coefficients[j]) * q);
                    var freedom = TV.Load(freedoms + i) - (w * q * q);
                    TV.Store(residuals + i, residual);
                    TV.Store(freedoms + i, freedom);
                    var error = TV.IfLess(TV.Of(LeastFreedom), freedom, residual / freedom, TV.Load(target[tile] + i));
                    sum = TV.MultiplyAdd(w * error, error, sum);
                }

                sums[j] += TV.Sum(sum);
            }
        }
    }
}
