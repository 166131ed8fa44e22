namespace Ogive.Data;

/// <summary>A row read as text, for the few rows that decide a file's layout.</summary>
/// <param name="Cells">The cells, without quotes and padding.</param>
/// <param name="Line">The line that the row starts on.</param>
/// <param name="NextLine">The line after it.</param>
/// <param name="End">The offset of the byte after it.</param>
/// <param name="StartsQuoted">Whether its first cell is quoted.</param>
/// <param name="IsUtf8">Whether its bytes are valid UTF-8.</param>
internal sealed record TextRow(IReadOnlyList<string> Cells, long Line, long NextLine, int End, bool StartsQuoted, bool IsUtf8)
{
    public int Filled => Cells.Count(cell => cell.Length > 0);

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Extent => Cells.Count - Cells.Reverse().TakeWhile(cell => cell.Length == 0).Count();

    public int Numbers => Cells.Count(cell => WrittenNumber.Parse(cell).IsNumber);

    public bool IsLabelledTotal =>
        Cells.FirstOrDefault(cell => cell.Length > 0)?.TrimEnd(':').ToUpperInvariant()
            is "TOTAL" or "TOTALS" or "GRAND TOTAL" or "SUM";
}
