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
            throw new InputException(
                $"{name} has bytes that are not valid in its encoding; name the right one with --encoding.", error);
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
        RequireRoom(expectedRows, layout.Names.OfType<string>().Count(IsWanted), layout.Source);
        List<ColumnStore> stores = [];
        for (var field = 0; field < layout.Names.Count; field++)
        {
            if (layout.Names[field] is { } name && IsWanted(name))
                stores.Add(new ColumnStore(name, field, layout.LooksLikeText(field), (int)expectedRows));
        }

        return stores;

        bool IsWanted(string name) =>
            wanted?.Contains(name) != false || (options.NumberedColumns is { } prefix && ColumnNames.IsNumbered(name, prefix));
    }

    private static Table Assemble(
        TextSource text, FileLayout layout, List<ColumnStore> stores, int rows, ParallelOptions parallel)
    {
        var namesakes = stores.ToLookup(store => store.Name);
        var columns = new Column[stores.Count];
        var warnings = new List<string>?[stores.Count];
        Parallel.For(0, stores.Count, parallel, i =>
        {
            var name = stores[i].Name;
            if (namesakes[name].ToList() is [var first, var second, ..])
            {
                var problem = $"Columns {first.Field + 1} and {second.Field + 1} of {text.Name} are both named "
                    + $"{Wording.Quote(name)}; rename one of them.";
                columns[i] = Column.Unreadable(name, rows, problem);
                return;
            }

            var cells = new ColumnCells(stores[i], layout.Missing, layout.Marks.Assumed ?? '.');
            var interpreter = new ColumnInterpreter(name, cells, layout, text.IsUtf8Certain);
            (columns[i], warnings[i]) = (interpreter.Interpret(), interpreter.Warnings);
        });

        if (!layout.Header.IsUtf8)
        {
            layout.Warnings.Add(
                $"The header of {text.Name} was read as Windows-1252 because it is not UTF-8; if need be, set --encoding.");
        }

        layout.Warnings.AddRange(warnings.SelectMany(list => list ?? []));
        return new Table(text.Name, rows, columns, [.. layout.Names.OfType<string>()], layout.Warnings);
    }
}
