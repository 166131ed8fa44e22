using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ogive.Kernels.Cpu;

internal static class CpuDevice
{
    /// <summary>The widest vectors that this processor runs natively.</summary>
    public static int NativeBits => Avx512F.IsSupported ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>Any width works anywhere, though one that the processor lacks is emulated slowly.</summary>
    public static IDevice Create(int threads, int? vectorBits = null) => (vectorBits ?? NativeBits) switch
    {
        512 => new CpuDevice<Doubles512>(threads),
        256 => new CpuDevice<Doubles256>(threads),
        128 => new CpuDevice<Doubles128>(threads),
        _ => throw new ArgumentOutOfRangeException(nameof(vectorBits)),
    };
}

/// <summary>The contract on the processor: each call checks its operands and sweeps one pass over the tiles.</summary>
internal sealed unsafe partial class CpuDevice<TV> : IDevice
    where TV : unmanaged, IVector<TV>
{
    private readonly CpuMemory memory;
    private readonly bool ownsMemory;
    private readonly Sweeper sweeper;
    private double[] joinedSums = [];

    public CpuDevice(int threads)
        : this(new CpuMemory(), threads) => ownsMemory = true;

    private CpuDevice(CpuMemory memory, int threads) => (this.memory, sweeper) = (memory, new Sweeper(memory, threads));

    public string Name => "cpu";

    public int Threads => sweeper.Threads;

    public IHostArithmetic Host { get; } = new HostArithmetic<TV>();

    public IDevice Fork(int threads = 1) => new CpuDevice<TV>(memory, threads);

    public void Dispose()
    {
        sweeper.Dispose();
        if (ownsMemory)
            memory.Dispose();
    }

    public DeviceMatrix Allocate(int rows, int columns) =>
        new(memory.Allocate((long)HostMatrix.WholeTiles(rows) * columns, columns), rows, 0, columns);

    public void Upload(ReadOnlySpan<HostColumn> columns, int[]? order, DeviceMatrix destination)
    {
        destination.RequireShapeOf(columns, order);
        Sweep(new UploadPass<TV>(columns.ToArray(), order, destination), destination, []);
    }

    public void UploadWithGram(ReadOnlySpan<HostColumn> columns, int[]? order, DeviceMatrix destination, in RowWeights weights,
        Span<double> gram)
    {
        destination.RequireShapeOf(columns, order);
        var upload = new UploadPass<TV>(columns.ToArray(), order, destination);
        Sweep(new UploadGramPass<TV>(upload, new(destination), Over(destination, weights.Member(0))), destination,
            gram[..(columns.Length * columns.Length)]);
    }

    public DeviceGroups Upload(int[] codes, int count) => new CpuGroups(codes, count);

    public void Gather(DeviceMatrix source, ReadOnlySpan<int> rows, DeviceMatrix destination)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows.Length, destination.Rows);
        Gather(source, rows, new Tiles(destination));
    }

    public void Gather(DeviceMatrix source, ReadOnlySpan<int> rows, HostMatrix destination)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows.Length, destination.Capacity);
        fixed (double* origin = &destination.Origin)
            Gather(source, rows, new Tiles(origin, destination.Columns, destination.Columns));
    }

    public void Gather(in RowWeights weights, ReadOnlySpan<int> rows, Span<double> destination, int stride)
    {
        var tiles = new WeightTiles<TV>(weights, default);
        var buffer = sweeper.Workspace(tiles.Length);
        for (var at = 0; at < rows.Length; at += Tiles.Height)
        {
            tiles.Fill(rows.Slice(at, Math.Min(Tiles.Height, rows.Length - at)), buffer);
            for (var k = 0; k < weights.Count; k++)
                new ReadOnlySpan<double>(buffer + (k * Tiles.Height), Tiles.Height).CopyTo(destination[((k * stride) + at)..]);
        }
    }

    public RandomWeights CreateRandomWeights(RandomWeightKind kind, long seed, int rows, DeviceGroups? units) =>
        new CpuRandomWeights<TV>(kind, seed, units?.Count ?? rows, CpuGroups.CodesOf(units));

    public double Transform(DeviceMatrix x, ReadOnlySpan<double> lowerTriangle)
    {
        var (longest, largest) = (new double[Tiles.Covering(x.Rows)], 0.0);
        fixed (double* matrix = ZeroAbove(lowerTriangle, x.Columns))
            Sweep(new TransformPass<TV>(new Tiles(x), matrix, longest), x, []);
        foreach (var norm in longest)
            largest = norm <= largest ? largest : norm;
        return largest;
    }

    public void Sums(DeviceMatrix x, in RowWeights weights, Span<double> sums) =>
        Sweep(new SumsPass<TV>(new Tiles(x), Over(x, weights)), x, sums[..(weights.Count * x.Columns)]);

    public void GroupSums(DeviceMatrix x, in RowWeights weights, DeviceGroups groups, Span<double> sums)
    {
        var tiles = Over(x, weights);
        GroupedSums<TV>.OfColumns(new Tiles(x), tiles, (CpuGroups)groups, sweeper.Workspace(tiles.Length),
            sums[..(weights.Count * x.Columns * groups.Count)]);
    }

    public void Products(DeviceMatrix left, DeviceMatrix right, in RowWeights weights, Span<double> products)
    {
        products = products[..(weights.Count * left.Columns * right.Columns)];
        if (left == right)
            Sweep(new GramPass<TV, WeightTiles<TV>>(new Tiles(left), Over(left, weights)), left, products);
        else
            Sweep(new CrossProductPass<TV>(new Tiles(left), new Tiles(right), Over(left, weights)), left, products);
    }

    public void ScoreProducts(in RowScores scores, DeviceGroups? clusters, Span<double> products)
    {
        var (tiles, p) = (new ScoreTiles<TV>(scores), scores.X.Columns);
        if (clusters is not CpuGroups groups)
        {
            Sweep(new ScoreGramPass<TV>(tiles), scores.X, products[..(p * p)]);
            return;
        }

        using var sums = Allocate(groups.Count, p);
        ((CpuBuffer)sums.Buffer).Clear();
        GroupedSums<TV>.OfScores(tiles, groups.Codes, sweeper.Workspace(tiles.Length), new Tiles(sums));
        Products(sums, sums, RowWeights.Unit, products);
    }

    public void Predict(in Probabilities model, RowRange rows, DeviceMatrix destination) =>
        sweeper.Run(new PredictPass<TV>(new LinearTiles<TV>(model), model.Link, rows, destination), rows, 1, []);

    public void BinaryLikelihood(in Probabilities model, DeviceMatrix outcome, in RowWeights weights, Span<double> gradients,
        Span<double> logLikelihoods, Span<double> curvatures)
    {
        var slopes = weights.Count * model.X.Columns;
        var values = logLikelihoods.IsEmpty ? 0 : weights.Count;
        var sums = JoinedSums(slopes + values + (curvatures.IsEmpty ? 0 : slopes * model.X.Columns));
        Sweep(new BinaryLikelihoodPass<TV>(model, new Tiles(outcome), Over(model.X, weights), values > 0, !curvatures.IsEmpty),
            model.X, sums);
        sums[..slopes].CopyTo(gradients);
        sums.Slice(slopes, values).CopyTo(logLikelihoods);
        sums[(slopes + values)..].CopyTo(curvatures);
    }

    public void InverseProbabilityContrast(in Probabilities model, DeviceMatrix d, DeviceMatrix z, double limit,
        DeviceMatrix destination) =>
        Sweep(new InverseProbabilityPass<TV>(new(model), model.Link, new(d), new(z), limit, new(destination)), d, []);

    public void SeriesProducts(in SeriesBasis basis, DeviceMatrix targets, in RowWeights weights, Span<double> products) =>
        sweeper.Run(new SeriesGramPass<TV>(new(basis), new(targets), new(weights, basis.Rows)), basis.Rows, basis.Columns,
            products[..(weights.Count * (basis.Columns + 1) * (basis.Columns + 1))]);

    public void SeriesPredict(in SeriesBasis basis, ReadOnlySpan<double> coefficients, DeviceMatrix destination)
    {
        fixed (double* b = coefficients[..(destination.Columns * basis.Columns)])
            sweeper.Run(new SeriesPredictPass<TV>(new(basis), b, destination), basis.Rows, 1, []);
    }

    public void SeriesLeaveOneOut(in SeriesBasis basis, DeviceMatrix target, in RowWeights weights,
        ReadOnlySpan<double> orthonormaliser, ReadOnlySpan<double> coefficients, Span<double> errors)
    {
        fixed (double* matrix = ZeroAbove(orthonormaliser, basis.Columns), b = coefficients[..basis.Columns])
        {
            sweeper.Run(new LeaveOneOutPass<TV>(new(basis), new(target), new(weights, basis.Rows), matrix, b), basis.Rows, 1,
                errors[..basis.Columns]);
        }
    }

    private static WeightTiles<TV> Over(DeviceMatrix x, in RowWeights weights) => new(weights, new RowRange(0, x.Rows));

    private static double[] ZeroAbove(ReadOnlySpan<double> lowerTriangle, int size)
    {
        var matrix = new double[size * size];
        for (var j = 0; j < size; j++)
            lowerTriangle.Slice(j * size, j + 1).CopyTo(matrix.AsSpan(j * size));
        return matrix;
    }

    private void Sweep<TPass>(in TPass pass, DeviceMatrix x, Span<double> sums)
        where TPass : struct, IPass => sweeper.Run(pass, new RowRange(0, x.Rows), x.Columns, sums);

    private void Gather(DeviceMatrix source, ReadOnlySpan<int> rows, Tiles destination)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(source.Columns, destination.Columns);
        fixed (int* listed = rows)
            sweeper.Run(new GatherPass(new Tiles(source), listed, rows.Length, destination), new RowRange(0, rows.Length), 1, []);
    }

    private Span<double> JoinedSums(int length)
    {
        if (joinedSums.Length < length)
            joinedSums = new double[length];
        return joinedSums.AsSpan(0, length);
    }
}
