using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>Lines through a point over every row of the data, which stays on the device.</summary>
internal sealed class WholeLines(IDevice device, CheckLossData data) : IDisposable
{
    private readonly DeviceMatrix column = device.Allocate(data.Rows, 1);
    private readonly int[] everyRow = [.. Enumerable.Range(0, data.Rows)];
    private readonly double[] direction = new double[data.Columns];
    private Line line =
        new(data.Rows, new double[data.Rows], new double[data.Rows], new double[HostMatrix.WholeTiles(data.Rows)], 0);

    public void Dispose() => column.Dispose();

    public void MoveTo(double tau, in RowWeights weights, ReadOnlySpan<double> point)
    {
        line = line with { Tau = tau };
        device.Gather(weights, everyRow, line.Weights, line.Weights.Length);
        device.Residuals(data, point, [tau], weights, 0, column, stackalloc double[1]);
        device.Download(column, line.Residuals);
    }

    /// <summary>Valid until the next call.</summary>
    public Line Along(ReadOnlySpan<double> unitDirection)
    {
        unitDirection.CopyTo(direction);
        device.Predict(new Probabilities(data.X, Link.Identity, null, direction), new RowRange(0, data.Rows), column);
        device.Download(column, line.Rates);
        return line;
    }
}
