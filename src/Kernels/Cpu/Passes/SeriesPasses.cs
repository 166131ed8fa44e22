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

    public Tiles Linear => linear;

    public RowRange Rows => basis.Rows;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Fill(int tile, double* columns)
    {
        // Another cell's rows could overflow this cell's polynomials, and their zero weight would not cancel that.
        var (start, end) = Overlap(tile, basis.Rows);
        var inside = stackalloc double[Height];
        Tile<TV>.Copy(u[tile] + start, end - start, inside + start);
        Tile<TV>.Copy(linear[tile], linear.Columns * Height, columns);
        columns += linear.Columns * Height;
        Tile<TV>.Scale(interacted[tile], interacted.Columns, inside, columns);
        columns += interacted.Columns * Height;
        for (var i = 0; i < Height; i += TV.Count)
        {
            TV value = TV.Load(inside + i), previous = default, current = TV.Of(1);
            for (var degree = 0; degree <= basis.Degree; degree++)
            {
                if (degree >= basis.FirstDegree)
                    TV.Store(columns + ((degree - basis.FirstDegree) * Height) + i, current);
                if (degree == basis.Degree)
                    break;
                var line = TV.MultiplyAdd(TV.Of(basis.Recurrence[3 * degree]), value, TV.Of(basis.Recurrence[(3 * degree) + 1]));
                (previous, current) =
                    (current, TV.MultiplyAdd(line, current, TV.Of(basis.Recurrence[(3 * degree) + 2]) * previous));
            }
        }
    }
}

internal readonly unsafe struct SeriesGramPass<TV>(SeriesTiles<TV> basis, Tiles targets, WeightTiles<TV> weights) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => weights.Length + (2 * Size * Height) + ProductSums<TV>.Length(weights.Count * Size, Size);

    private int Size => basis.Columns + 1;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        var products = new ProductSums<TV>(ref scratch, weights.Count * Size, Size);
        double* columns = scratch + weights.Length, scaled = columns + (Size * Height);
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            basis.Fill(tile, columns);
            products.FetchAfter(basis.Linear, tile);
            for (var k = 0; k < weights.Count; k++)
            {
                Prefetcher.Column(targets.Member(tile + 1, k));
                Tile<TV>.Copy(targets.Member(tile, k), Height, columns + (basis.Columns * Height));
                Tile<TV>.Scale(columns, Size, scratch + (k * Height), scaled);
                products.Add(scaled, k * Size, Size, columns, lowerOnly: true);
            }
        }

        products.Finish(sums, mirror: true);
    }
}

internal readonly unsafe struct SeriesPredictPass<TV>(SeriesTiles<TV> basis, double* coefficients, DeviceMatrix destination)
    : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => (basis.Columns + 1) * Height;

    public void Run(int first, int end, double* scratch, double* sums)
    {
        var to = new Tiles(destination);
        for (var tile = first; tile < end; tile++)
        {
            basis.Fill(tile, scratch + Height);
            for (var k = 0; k < to.Columns; k++)
            {
                Tile<TV>.Combine(scratch + Height, basis.Columns, coefficients + (k * basis.Columns), scratch);
                Tile<TV>.Write(scratch, tile, basis.Rows, destination.Rows, to.Member(tile, k));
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

    public long Scratch => weights.Length + ((basis.Columns + 2) * Height);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        new Span<double>(sums, basis.Columns).Clear();
        double* residuals = scratch + weights.Length, freedoms = residuals + Height, columns = freedoms + Height;
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            basis.Fill(tile, columns);
            Tile<TV>.Transform(columns, basis.Columns, orthonormaliser);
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
