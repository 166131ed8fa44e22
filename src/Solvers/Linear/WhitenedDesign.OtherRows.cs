using Ogive.Kernels;

namespace Ogive.Solvers;

// The same transform, for other rows or other values of the same columns.
internal sealed partial class WhitenedDesign
{
    /// <summary>A new matrix. <paramref name="columns"/> match those first given, the dropped ones included.</summary>
    public DeviceMatrix WhitenOther(IDevice device, IReadOnlyList<double[]> columns, int[]? rows = null)
    {
        var standardised = new HostColumn[Columns];
        for (var j = 0; j < Columns; j++)
            standardised[j] = Originals[j] with { Values = columns[Kept[j]] };
        var x = device.Allocate(rows?.Length ?? columns[^1].Length, Columns);
        device.Upload(standardised, rows, x);
        device.Transform(x, transform);
        return x;
    }

    /// <summary>Frees the rows, on the device and on the host. Only the transform can be used afterwards.</summary>
    public void ReleaseRows()
    {
        Storage.Dispose();
        foreach (ref var column in Originals.AsSpan())
            column = column with { Values = [] };
    }
}
