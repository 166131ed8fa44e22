using System.Globalization;

namespace Ogive.Reporting;

/// <summary>Numbers as text, whatever the culture.</summary>
internal static class Numbers
{
    /// <summary>Stands in a readable table for a number that could not be computed.</summary>
    public const string Missing = "n/a";

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long value, string noun) => $"{Count(value)} {noun}{(value == 1 ? "" : "s")}";

    public static string Percent(double share) => (100 * share).ToString("0.########", CultureInfo.InvariantCulture) + "%";

    /// <summary>Six digits, but all those of a count or a large amount.</summary>
    public static string Brief(double value) =>
        value.ToString(Math.Abs(value) is >= 1e5 and < 1e15 ? "F0" : "g6", CultureInfo.InvariantCulture);

    public static string PValue(double? value) => value < 0.001 ? "<0.001" : new Rounding(3).Format(value);
}
