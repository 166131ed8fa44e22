using System.Buffers;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>Handles a column's values from a row on.</summary>
internal delegate void RowChunk(int firstRow, Span<double> values);

/// <summary>Host work on a device's column, a few rows at a time and in order, so that the host holds no copy of it.</summary>
internal static class Chunks
{
    /// <summary>The most rows in a chunk. A few chunks fit in the second-level cache.</summary>
    public const int Rows = 1 << 13;

    public static void Read(this IDevice device, DeviceMatrix column, RowChunk use, RowRange? rows = null) =>
        ForEach(rows ?? new(0, column.Rows), (first, values) =>
        {
            device.Download(column, first, values);
            use(first, values);
        });

    public static void Write(this IDevice device, DeviceMatrix column, RowChunk fill, RowRange? rows = null) =>
        ForEach(rows ?? new(0, column.Rows), (first, values) =>
        {
            fill(first, values);
            device.Upload(values, column, first);
        });

    public static void Update(this IDevice device, DeviceMatrix column, RowChunk change, RowRange? rows = null) =>
        device.Read(column, (first, values) =>
        {
            change(first, values);
            device.Upload(values, column, first);
        }, rows);

    /// <summary>Gives each thread a stretch of whole chunks, for work in which no row affects another.</summary>
    public static void InParallel(int threads, int rows, Action<RowRange> handle)
    {
        var chunks = (rows + Rows - 1L) / Rows;
        var parts = (int)Math.Min(threads, chunks);
        int Start(int part) => (int)Math.Min(rows, chunks * part / parts * Rows);
        Workers.Run(parts, parts, (_, part) => handle(new RowRange(Start(part), Start(part + 1))));
    }

    /// <summary>Lends a buffer, with undefined contents, to each chunk of the rows.</summary>
    public static void ForEach(RowRange rows, RowChunk handle)
    {
        var buffer = ArrayPool<double>.Shared.Rent(Math.Min(Rows, rows.Count));
        for (int first = rows.Start, count; first < rows.End; first += count)
            handle(first, buffer.AsSpan(0, count = Math.Min(Rows, rows.End - first)));
        ArrayPool<double>.Shared.Return(buffer);
    }
}
