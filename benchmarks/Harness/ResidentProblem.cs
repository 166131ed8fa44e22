using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Benchmarks;

/// <summary>The benchmarks' regression, whitened and on a device, for timing kernels and solvers without the layers above.</summary>
internal sealed class ResidentProblem : IDisposable
{
    public ResidentProblem(IDevice device, int rows, int terms)
    {
        var columns = new SyntheticData(rows, terms, experiment: true).Columns;
        Device = device;
        Design = WhitenedDesign.Create(device, new HostSample(rows), [[.. Enumerable.Repeat(1.0, rows)], .. columns[1..terms].Select(column => column.Values)],
            hasIntercept: true, RowWeights.Unit, rows, spareColumns: 2);
        Quantiles = new QuantileProblem(device, Design, columns[0].Values, Design.Storage.Column(terms), CancellationToken.None);
        device.Upload([new HostColumn(columns[^1].Values)], null, Offer);
        Draws = new RowWeights(1) { Random = device.CreateRandomWeights(RandomWeightKind.Exponential, 1, rows, null) };
    }

    public IDevice Device { get; }

    public WhitenedDesign Design { get; }

    public QuantileProblem Quantiles { get; }

    /// <summary>A binary outcome.</summary>
    public DeviceMatrix Offer => Design.Storage.Column(Design.Columns + 1);

    /// <summary>One draw's weights. Raise the count for more.</summary>
    public RowWeights Draws { get; }

    public int Rows => Design.X.Rows;

    public void Dispose() => Device.Dispose();
}
