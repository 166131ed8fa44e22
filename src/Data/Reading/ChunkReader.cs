using System.Runtime.CompilerServices;

namespace Ogive.Data;

/// <summary>Cuts text into chunks of whole rows, which can then be parsed independently.</summary>
internal sealed class ChunkReader(LookaheadStream bytes, FileLayout layout)
{
    /// <summary>The line that the next chunk starts on.</summary>
    public long Line { get; private set; } = layout.Header.NextLine;

    /// <summary>Fills the buffer, growing it for a long row. The length is 0 at the end of the text.</summary>
    public (int Length, int MostRows) Next(ref byte[] buffer)
    {
        var filled = 0;
        int length;
        while (true)
        {
            filled += bytes.ReadAtLeast(buffer.AsSpan(filled), buffer.Length - filled, throwOnEndOfStream: false);
            length = filled < buffer.Length ? filled : WholeRowsLength(buffer, layout.Delimiter);
            if (length > 0 || filled == 0)
                break;
            if (filled > Limits.LineBytes)
                throw MalformedText.LongLine(layout.Source, Line);
            Array.Resize(ref buffer, Math.Min(2 * buffer.Length, Limits.LineBytes + "\r\n".Length));
        }

        bytes.PushBack(buffer.AsSpan(length, filled - length));
        var lineEnds = CellScanner.CountLineEnds(buffer.AsSpan(0, length));
        Line += lineEnds;
        return (length, lineEnds + (length > 0 && !CellScanner.IsLineEnd(buffer[length - 1]) ? 1 : 0));
    }

    // Up to the last line end outside quotes, found by hopping from quote to quote as CellScanner would read them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int WholeRowsLength(ReadOnlySpan<byte> text, byte delimiter)
    {
        // A final CR may be the first half of CR LF.
        if (text[^1] == '\r')
            text = text[..^1];

        var length = 0;
        for (var at = 0; at < text.Length;)
        {
            var distance = text[at..].IndexOf(CellScanner.Quote);
            var quote = distance < 0 ? text.Length : at + distance;
            if (text[at..quote].LastIndexOfAny((byte)'\n', (byte)'\r') is >= 0 and var lineEnd)
                length = at + lineEnd + 1;

            var before = quote - 1;
            while (before >= 0 && CellScanner.IsPadding(text[before], delimiter))
                before--;
            var opens = before < 0 || text[before] == delimiter || CellScanner.IsLineEnd(text[before]);
            var last = opens ? CellScanner.FindClosingQuote(text, quote) : quote;

            // In fully quoted text the next cell opens at once, and a search for it would cost more than the cell.
            while (opens && last >= 0 && last + 2 < text.Length && text[last + 1] == delimiter
                && text[last + 2] == CellScanner.Quote)
            {
                last = CellScanner.FindClosingQuote(text, last + 2);
            }

            if (last < 0)
                break;
            at = last + 1;
        }

        return length;
    }
}
