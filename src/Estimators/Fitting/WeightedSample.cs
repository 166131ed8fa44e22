using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// A sample's weights and clusters on the device, with its rows in the order that the estimator chose. Weights are scaled
/// by a power of two to a typical size of 1, which changes no estimate.
/// </summary>
internal sealed class WeightedSample
{
    private const int StoredRowsAtOnce = 1 << 16;

    private readonly double scale = 1;

    public WeightedSample(IDevice device, ModelSample model, int[]? order = null)
    {
        (Device, Model, Total) = (device, model, model.RowCount);
        if (model.Weights is not null && !Array.Exists(model.Weights, static weight => weight > 0))
            throw new InputException("No row in the sample has a positive weight; check --weights.");
        Host = new HostSample(model.RowCount, model.Weights, order);
        if (model.Weights is { } weights)
        {
            var column = Host.Standardise(weights, centre: false);
            var stored = device.Allocate(Rows, 1);
            device.Upload([column], order, stored);
            var total = 0.0;
            device.Sums(stored, RowWeights.Unit, new Span<double>(ref total));
            (scale, Weights, Total) = (column.Scale, RowWeights.Of(stored), total);
        }

        if (model.Clusters is { Count: < 2 })
            throw new InputException(
                "The --cluster column has a single value in the sample, and errors need at least two clusters.");
        Clusters = model.Clusters is { } clusters ? Upload(clusters) : null;
    }

    public IDevice Device { get; }

    public ModelSample Model { get; }

    public HostSample Host { get; }

    public int Rows => Model.RowCount;

    public RowWeights Weights { get; } = RowWeights.Unit;

    public double Total { get; }

    public DeviceGroups? Clusters { get; }

    /// <summary>The scaled weight of one of the device's rows.</summary>
    public double WeightAt(int row) => Model.Weights is { } weights ? weights[Host.HostRow(row)] * scale : 1;

    public DeviceGroups Upload(Grouping groups) => Device.Upload(Data.Rows.Take(groups.Codes, Host.Order), groups.Count);

    /// <summary>
    /// A new device column from a function of the device's row. The caller disposes of it, or leaves it to the device.
    /// </summary>
    public DeviceMatrix Upload(Func<int, double> valueAt)
    {
        var column = Device.Allocate(Rows, 1);
        Device.Write(column, (first, values) =>
        {
            for (var i = 0; i < values.Length; i++)
                values[i] = valueAt(first + i);
        });
        return column;
    }

    /// <summary>Zero in the rows without weight, whose values may be too large to square.</summary>
    public RowValues IfWeighted(RowValues values) =>
        Weights.Stored is { } weights ? values.Program.Read(weights).IfAbove(0, values) : values;

    /// <summary>A new device column of the weights times a formula.</summary>
    public DeviceMatrix StoreWeighted(Func<RowProgram, RowValues> formula)
    {
        var (column, program) = (Device.Allocate(Rows, 1), new RowProgram(Device));
        var buffer = new double[Math.Min(Rows, StoredRowsAtOnce)];
        for (int first = 0, count; first < Rows; first += count)
        {
            program.Begin(new RowRange(first, first + (count = Math.Min(buffer.Length, Rows - first))), Weights);
            program.Fetch(program.Weights * formula(program), buffer);
            program.Run();
            Device.Upload(buffer.AsSpan(0, count), column, first);
        }

        return column;
    }

    /// <summary>Null when the options ask for no draws. A row's random weight follows it however the rows are ordered.</summary>
    public DrawSource? DrawsFor(EstimationOptions options)
    {
        if (options.ReplicateWeights is not null)
        {
            // Solvers expect weights that sum to about the sample's, and no estimate depends on their scale.
            return new ReplicateSource(Host, [.. Model.Replicates.Select(column => new HostColumn(column.Values,
                Scale: column.Values.Sum() is > 0 and var sum ? Math.ScaleB(1, (int)Math.Round(Math.Log2(Total / sum))) : 1))]);
        }

        var kind = options.BootstrapWeights == BootstrapWeights.Multinomial ? RandomWeightKind.Multinomial
            : RandomWeightKind.Exponential;
        var units = Model.DrawUnits is { } shared ? Upload(shared) : Clusters
            ?? (Host.Order is { } order ? Device.Upload(order, Rows) : null);
        return options.Bootstrap > 0 ? new BootstrapSource(Rows, options.Bootstrap, Weights, kind, options.Seed, units) : null;
    }
}
