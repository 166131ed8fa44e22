using System.Runtime.ExceptionServices;

namespace Ogive.Data;

/// <summary>Loads all rows into column stores. Threads take turns to read a chunk, and parse their chunks side by side.</summary>
internal sealed class RowLoader(ChunkReader chunks, FileLayout layout, IReadOnlyList<ColumnStore> stores, int chunkBytes)
{
    private readonly Lock _turn = new();
    private (long Line, ExceptionDispatchInfo Error)? _failure;
    private (TextRow Row, ColumnBlock?[] Blocks)? _last;
    private long _reserved;
    private int _rows;

    /// <summary>Returns the number of rows, or throws the error that comes first in the file.</summary>
    public int Load(ParallelOptions parallel)
    {
        Parallel.For(0, parallel.MaxDegreeOfParallelism, parallel, _ =>
        {
            var buffer = GC.AllocateUninitializedArray<byte>(chunkBytes);
            while (LoadChunk(ref buffer))
                parallel.CancellationToken.ThrowIfCancellationRequested();
        });
        _failure?.Error.Throw();

        if (_last is var (row, blocks) && _rows > 1 && layout.IsTotalsRow(row))
        {
            layout.Warnings.Add($"Left out line {row.Line} of {layout.Source}, which is labelled as a row of totals.");
            _rows--;
            foreach (var block in blocks)
                block?.Count -= 1;
        }

        _last = null;
        return _rows;
    }

    private bool LoadChunk(ref byte[] buffer)
    {
        long line;
        int length;
        ColumnBlock?[] blocks;
        lock (_turn)
        {
            if (_failure is not null)
                return false;

            // A failed read is recorded within its turn, or the next thread would read on from the middle of a row.
            line = chunks.Line;
            try
            {
                (length, var mostRows) = chunks.Next(ref buffer);
                if (length == 0)
                    return false;
                blocks = Reserve(mostRows);
            }
            catch (Exception error)
            {
                Fail(line, error);
                return false;
            }
        }

        try
        {
            Parse(buffer.AsSpan(0, length), line, blocks);
            return true;
        }
        catch (InputException error)
        {
            Fail(line, error);
            return false;
        }
    }

    private void Parse(ReadOnlySpan<byte> text, long line, ColumnBlock?[] blocks)
    {
        var (rows, last) = ChunkParser.Parse(text, line, layout, blocks);
        foreach (var block in blocks)
            block?.Finish(rows);
        lock (_turn)
        {
            _rows += rows;
            if (last is not null && last.Line > (_last?.Row.Line ?? 0))
                _last = (last, blocks);
        }
    }

    // Earlier chunks still finish, so the error reported does not depend on the number of threads.
    private void Fail(long line, Exception error)
    {
        lock (_turn)
        {
            if (line < (_failure?.Line ?? long.MaxValue))
                _failure = (line, ExceptionDispatchInfo.Capture(error));
        }
    }

    private ColumnBlock?[] Reserve(int rows)
    {
        _reserved += rows;

        // Joining a column's blocks at the end copies it, so there must be room for one column more.
        var growth = stores.Count == 0 ? 0 : ((double)stores[0].Growth(rows) * stores.Count) + _reserved;
        Limits.RequireTableRoom(_reserved, growth * sizeof(double), layout.Source);
        var blocks = new ColumnBlock?[layout.Names.Count];
        foreach (var store in stores)
            blocks[store.Field] = store.Reserve(rows);
        return blocks;
    }
}
