namespace Ogive.Data;

/// <summary>Errors in the shape of a file, which stop the read whichever columns are wanted.</summary>
internal static class MalformedText
{
    public static InputException UnclosedQuote(string source, long line) =>
        new($"A quote opened in the row on line {line} of {source} is not closed at the end of a cell; close it or remove it.");

    public static InputException LongLine(string source, long line) =>
        new($"Line {line} of {source} passes the limit of {Limits.LineBytes >> 20} MiB in a line; "
            + "check that the file is CSV and that its quotes are closed.");

    public static InputException RaggedRow(string source, long line, int cells, int expected) =>
        new($"Line {line} of {source} has {Wording.Count(cells, "cell")} where the header has {expected}; "
            + (cells < expected ? "complete or delete the line" : "quote cells that contain the delimiter")
            + ", or set --delimiter if that was misjudged.");
}
