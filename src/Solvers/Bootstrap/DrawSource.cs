using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>The weights of draws <paramref name="first"/> onwards, valid until the next call.</summary>
internal delegate RowWeights DrawWeights(int first, int count);

/// <summary>Where the draws' weights come from. A draw's weights depend on its number alone.</summary>
internal abstract record DrawSource(int Rows, int Count)
{
    /// <summary>The columns of one number a row that a lane keeps for each draw of its block.</summary>
    public abstract double ColumnsForEachDraw { get; }

    public abstract DrawWeights Open(IDevice lane, int mostDraws);
}

/// <summary>The sampling weights times a random weight for each row, or for each unit.</summary>
internal sealed record BootstrapSource(int Rows, int Count, RowWeights Sampling, RandomWeightKind Kind, long Seed,
    DeviceGroups? Units)
    : DrawSource(Rows, Count)
{
    public override double ColumnsForEachDraw => Kind == RandomWeightKind.Multinomial ? 1.0 / sizeof(double) : 0;

    public override DrawWeights Open(IDevice lane, int mostDraws)
    {
        var random = lane.CreateRandomWeights(Kind, Seed, Rows, Units);
        return (first, count) =>
        {
            random.Prepare(first, count);
            return Sampling with { Count = count, Random = random, FirstDraw = first };
        };
    }
}

/// <summary>A survey's replicate weights, which replace the sampling weights.</summary>
internal sealed record ReplicateSource(HostSample Sample, HostColumn[] Replicates) : DrawSource(Sample.Rows, Replicates.Length)
{
    public override double ColumnsForEachDraw => 1;

    public override DrawWeights Open(IDevice lane, int mostDraws)
    {
        var storage = lane.Allocate(Rows, mostDraws);
        return (first, count) =>
        {
            lane.Upload(Replicates.AsSpan(first, count), Sample.Order, storage.Slice(0, count));
            return RowWeights.Of(storage.Slice(0, count));
        };
    }
}
