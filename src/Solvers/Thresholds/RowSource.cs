using System.Buffers;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>Columns that are read or computed a chunk of rows at a time, so that the host never holds a copy of them.</summary>
internal sealed record RowSource(int Rows, int Columns, RowSource.Reader Read)
{
    // A chunk stays in the second-level cache.
    private const int ChunkElements = 1 << 15;
    private const int ChunksInJob = 8;

    /// <summary>Writes these rows to the start of each column, and may spoil the list. Threads may call it at once.</summary>
    public delegate void Reader(Span<int> rows, double[][] columns);

    private int ChunkRows => Math.Min(Chunks.Rows, HostMatrix.WholeTiles(Math.Max(1, ChunkElements / (Columns + 1))));

    public static RowSource Of(int count, params HostColumn[] columns) => new(count, columns.Length, (rows, into) =>
    {
        for (var j = 0; j < columns.Length; j++)
        {
            var (from, to, isOnes) = (columns[j].Values, into[j], columns[j].IsOnes);
            for (var i = 0; i < rows.Length; i++)
                to[i] = isOnes ? 1 : from[rows[i]];
        }
    });

    /// <summary>The listed rows, or all for null.</summary>
    public RowSource Take(int[]? listed) => listed is null ? this : new(listed.Length, Columns, (rows, into) =>
    {
        foreach (ref var row in rows)
            row = listed[row];
        Read(rows, into);
    });

    /// <summary>A few rows as columns of their own.</summary>
    public double[][] Copy(params ReadOnlySpan<int> rows)
    {
        var columns = new double[Columns][];
        for (var j = 0; j < columns.Length; j++)
            columns[j] = new double[rows.Length];
        Read(rows.ToArray(), columns);
        return columns;
    }

    /// <summary>The chunks in order, each valid until the next.</summary>
    public IEnumerable<Chunk> InChunks() => InChunks(0, Rows);

    /// <summary>Visits the chunks of some rows, or of all, on several threads and in no order.</summary>
    public void ForEachChunk(int threads, Action<Chunk> visit, RowRange? rows = null)
    {
        var ((start, end), length) = (rows ?? new RowRange(0, Rows), ChunksInJob * ChunkRows);
        Workers.Run(threads, 1 + ((end - start - 1) / length), (_, job) =>
        {
            var first = start + (job * length);
            foreach (var chunk in InChunks(first, first + Math.Min(length, end - first)))
                visit(chunk);
        });
    }

    /// <summary>Fills a device matrix with the rows from one on.</summary>
    public void Upload(IDevice device, DeviceMatrix x, int firstRow) => ForEachChunk(device.Threads, chunk =>
    {
        for (var j = 0; j < Columns; j++)
            device.Upload(chunk[j], x.Column(j), chunk.First - firstRow);
    }, new RowRange(firstRow, firstRow + x.Rows));

    /// <summary>Each column's mean, measured from its first value so that a constant comes back exactly.</summary>
    public double[] Means(ColumnView weights)
    {
        var (origins, means, total) = (Copy(0), new double[Columns], weights.Sum());
        foreach (var chunk in InChunks())
        {
            for (var j = 0; j < Columns; j++)
            {
                var (values, origin, sum) = (chunk.Columns[j], origins[j][0], 0.0);
                for (var i = 0; i < chunk.Count; i++)
                    sum += weights[chunk.First + i] * (values[i] - origin);
                means[j] += sum;
            }
        }

        for (var j = 0; j < Columns; j++)
            means[j] = origins[j][0] + (means[j] / total);
        return means;
    }

    private IEnumerable<Chunk> InChunks(int start, int end)
    {
        var size = Math.Min(ChunkRows, end - start);
        var (rows, columns) = (ArrayPool<int>.Shared.Rent(size), new double[Columns][]);
        for (var j = 0; j < columns.Length; j++)
            columns[j] = ArrayPool<double>.Shared.Rent(size);
        try
        {
            for (int first = start, count; first < end; first += count)
            {
                count = Math.Min(size, end - first);
                for (var i = 0; i < count; i++)
                    rows[i] = first + i;
                Read(rows.AsSpan(0, count), columns);
                yield return new Chunk(first, count, columns);
            }
        }
        finally
        {
            ArrayPool<int>.Shared.Return(rows);
            foreach (var column in columns)
                ArrayPool<double>.Shared.Return(column);
        }
    }

    /// <summary>Consecutive rows, at the start of each column. Their reader may change them.</summary>
    public sealed record Chunk(int First, int Count, double[][] Columns)
    {
        public Span<double> this[int column] => Columns[column].AsSpan(0, Count);
    }
}
