namespace Ogive.Data;

/// <summary>What the user and the first rows of all columns, loaded or not, say about a file's decimal mark.</summary>
internal sealed class DecimalMarks
{
    public DecimalMarks(char? requested, byte delimiter, IEnumerable<WrittenNumber> sample)
    {
        var seen = sample.Select(number => number.OnlyMark).OfType<char>().Distinct().ToList();
        Requested = requested;
        Shown = requested ?? (seen is [var only] ? only : null);

        // Semicolons go with decimal commas, so there 1.234 cannot be taken on trust.
        var pointIsUsual = delimiter == ',' || (delimiter != ';' && seen.Count == 0);
        Assumed = Shown ?? (pointIsUsual ? '.' : null);
        Plain = Assumed == delimiter ? PlainNumber.NoMark : Assumed ?? PlainNumber.NoMark;
    }

    /// <summary>The mark given with <c>--decimal</c>.</summary>
    public char? Requested { get; }

    /// <summary>The mark that was requested, or that the first rows prove.</summary>
    public char? Shown { get; }

    /// <summary>The mark that a number is read with unless its own column says otherwise.</summary>
    public char? Assumed { get; }

    /// <summary>The mark for <see cref="PlainNumber"/>, which must not be the delimiter.</summary>
    public int Plain { get; }
}
