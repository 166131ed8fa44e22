using System.Text;

namespace Ogive.Data;

/// <summary>Reads CSV and its relatives: finds the layout, loads the wanted columns, then decides the type of each.</summary>
internal static class DelimitedReader
{
    // Small enough to stay in a core's cache between being read and being parsed.
    private const int ChunkBytes = 1 << 19;

    public static Table Read(
        Stream stream, string name, ReadOptions options, CancellationToken cancellationToken, int chunkBytes = ChunkBytes)
    {
        options.Validate();
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = Math.Min(options.Threads ?? int.MaxValue, Environment.ProcessorCount),
            CancellationToken = cancellationToken,
        };
        try
        {
            var origin = stream.CanSeek ? stream.Position : 0;
            using var text = new TextSource(stream, name, options.Encoding);
            var layout = FileLayout.Detect(text, options);

            // Counting first lets a file be parsed straight into arrays of the final size.
            var expectedRows = text.IsVerbatim && stream is FileStream { CanSeek: true } file
                ? InputFile.CountLines(file, origin + text.Bytes.Consumed, parallel)
                : 0;
            var stores = CreateStores(layout, options, expectedRows);
            var rows = new RowLoader(new ChunkReader(text.Bytes, layout), layout, stores, chunkBytes).Load(parallel);
            return Assemble(text, layout, stores, rows, parallel);
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{name} is a truncated or damaged gzip file; download or compress it again.", error);
        }
        catch (DecoderFallbackException error)
        {
            throw new InputException($"{name} has bytes that are not valid in its encoding; name the right one with --encoding.", error);
        }
        catch (Exception error) when (error.GetBaseException() is IOException cause)
        {
            throw new InputException($"Cannot read {name} ({cause.Message.TrimEnd('.')}); check the file and try again.", error);
        }
    }

    public static void RequireRoom(long rows, int columns, string source)
    {
        if (rows > Array.MaxLength)
            throw new InputException($"{source} passes the limit of {Wording.Count(Array.MaxLength, "row")}; split it.");
        Limits.RequireMemory(rows, columns, $"Loading {source}", "use fewer columns or rows");
    }

    private static List<ColumnStore> CreateStores(FileLayout layout, ReadOptions options, long expectedRows)
    {
        var wanted = options.Columns?.ToHashSet(ColumnNames.Loose);
        List<(string Name, int Field)> columns = [];
        foreach (var (field, name) in layout.Names.Index())
        {
            if (name is not null && (wanted?.Contains(name) != false || IsNumbered(name)))
                columns.Add((name, field));
        }

        RequireRoom(expectedRows, columns.Count, layout.Source);
        return columns.ConvertAll(c => new ColumnStore(c.Name, c.Field, layout.LooksLikeText(c.Field), (int)expectedRows));

        bool IsNumbered(string name) => options.NumberedColumns is { } prefix && ColumnNames.IsNumbered(name, prefix);
    }

    private static Table Assemble(TextSource text, FileLayout layout, List<ColumnStore> stores, int rows, ParallelOptions parallel)
    {
        var namesakes = stores.ToLookup(store => store.Name, store => store.Field + 1);
        var columns = new Column[stores.Count];
        var warnings = new List<string>?[stores.Count];
        Parallel.For(0, stores.Count, parallel, i =>
        {
            var name = stores[i].Name;
            if (namesakes[name].ToList() is [var first, var second, ..])
            {
                var problem = $"Columns {first} and {second} of {text.Name} are both named {Wording.Quote(name)}; rename one of them.";
                columns[i] = Column.Unreadable(name, rows, problem);
                return;
            }

            var cells = new ColumnCells(stores[i], layout.Missing, layout.Marks.Assumed ?? '.');
            var interpreter = new ColumnInterpreter(name, cells, layout, text.IsUtf8Certain);
            (columns[i], warnings[i]) = (interpreter.Interpret(), interpreter.Warnings);
        });

        if (!layout.Header.IsUtf8)
            layout.Warnings.Add($"The header of {text.Name} was read as Windows-1252 because it is not UTF-8; if it looks wrong, set --encoding.");
        return new Table(text.Name, rows, columns, [.. layout.Names.OfType<string>()], [.. layout.Warnings, .. warnings.SelectMany(list => list ?? [])]);
    }
}
