namespace Ogive.Data;

/// <summary>Makes the columns and the table of a format that states its own types, applying <c>--na</c>.</summary>
internal sealed class TypedColumns
{
    private readonly string _source;
    private readonly IReadOnlyList<string> _names;
    private readonly ReadOptions _options;
    private readonly MissingValues _missing;

    public TypedColumns(string source, IEnumerable<string> names, ReadOptions options)
    {
        (_source, _options, _missing) = (source, options, new MissingValues(options.MissingValues));
        _names = [.. names.Select((name, i) => name.Trim() is { Length: > 0 } trimmed ? trimmed : $"V{i + 1}")];
        var isWanted = options.ColumnFilter();
        Wanted = [.. Enumerable.Range(0, _names.Count).Where(field => isWanted(_names[field]))];
    }

    /// <summary>The positions of the columns to load.</summary>
    public int[] Wanted { get; }

    /// <summary>The arrays that are filled, and a column's worth of work space.</summary>
    public void RequireRoom(long rows) =>
        Limits.RequireTableRoom(rows, (double)rows * (Wanted.Length + 1) * sizeof(double), _source);

    /// <summary>Overwrites with NaN the values that were declared missing.</summary>
    public double[] WithoutMissingCodes(double[] values)
    {
        foreach (var code in _missing.Numbers('.'))
            values.AsSpan().Replace(code, double.NaN);
        return values;
    }

    public string NameOf(int field) => _names[field];

    public Column Text(int field, string?[] cells)
    {
        foreach (ref var cell in cells.AsSpan())
            cell = cell?.Trim() is { } text && !_missing.IsDeclared(text) ? text : null;
        return Column.FromText(_names[field], cells);
    }

    public Column Unreadable(int field, int rows, string problem) =>
        Column.Unreadable(_names[field], rows, $"Column {Wording.Quote(_names[field])} of {_source} {problem}.");

    /// <summary>There is one of <paramref name="columns"/> for each of <see cref="Wanted"/>.</summary>
    public Table ToTable(int rows, Column[] columns, IReadOnlyList<string> warnings, string? encoding)
    {
        var namesakes = Wanted.ToLookup(field => _names[field]);
        foreach (ref var column in columns.AsSpan())
        {
            if (namesakes[column.Name].Take(2).ToList() is [var first, var second])
                column = Column.Unreadable(column.Name, rows, ColumnNames.Repeated(column.Name, first, second, _source));
        }

        var resolved = _options with { Delimiter = null, DecimalMark = null, Encoding = encoding };
        return new Table(_source, rows, columns, _names, warnings, resolved);
    }
}
