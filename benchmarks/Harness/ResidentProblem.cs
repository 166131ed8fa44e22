using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Benchmarks;

/// <summary>
/// The benchmarks' regression, whitened and on a device, for timing kernels and solvers without the layers above.
/// </summary>
internal sealed class ResidentProblem : IDisposable
{
    public const string DeviceVariable = "OGIVE_BENCHMARK_DEVICE";

    public ResidentProblem(IDevice device, int rows, int terms)
    {
        var columns = new SyntheticData(rows, terms, experiment: true).Columns;
        Device = device;
        Design = WhitenedDesign.Create(device, new HostSample(rows),
            [[.. Enumerable.Repeat(1.0, rows)], .. columns[1..terms].Select(column => column.Values)],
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

    /// <summary>One thread of the device of this name, or of the one given to the suites.</summary>
    public static IDevice OpenDevice(string? name = null) => (name ?? Environment.GetEnvironmentVariable(DeviceVariable)) switch
    {
        null or "cpu" => DeviceSelector.OpenCpu(1),
        "emulator" => DeviceSelector.OpenEmulator(1),
        ("cuda" or "opencl") and var kind => DeviceSelector.OpenGpu(kind, 1),
        var other => throw new ArgumentException($"--device cannot be '{other}'; give cpu, cuda, opencl or emulator."),
    };

    public void Dispose() => Device.Dispose();
}
