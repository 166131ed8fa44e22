namespace Ogive.Kernels;

internal partial interface IDevice
{
    /// <summary>Writes some rows of a column. Threads may copy separate rows at once, here and in the download.</summary>
    void Upload(ReadOnlySpan<double> values, DeviceMatrix column, int firstRow);

    /// <summary>Reads as many rows as <paramref name="values"/> holds.</summary>
    void Download(DeviceMatrix column, int firstRow, Span<double> values);

    void Download(DeviceMatrix column, Span<double> destination) => Download(column, 0, destination[..column.Rows]);
}
