using OxyPlot;

namespace Ogive.Reporting;

/// <summary>
/// How a line or an area is drawn. The colours are Okabe and Ito's, which the colour-blind can tell apart, and each line has
/// its own dashes or marker for print in grey.
/// </summary>
internal sealed record Ink(OxyColor Colour, double[]? Dashes = null, MarkerType Marker = MarkerType.None, double Thickness = 1.8)
{
    public static readonly OxyColor Text = Of(0x1a1a1a), Rule = Of(0x777777), Grid = Of(0xebebeb);
    public static readonly OxyColor Extrapolated = OxyColor.FromAColor(46, Rule);
    public static readonly OxyColor Treated = OxyColor.FromAColor(190, Of(0xd55e00));
    public static readonly OxyColor Untreated = OxyColor.FromAColor(190, Of(0x0072b2));

    private static readonly Ink[] Lines =
    [
        new(Of(0x0072b2), null, MarkerType.Circle), new(Of(0xd55e00), [4, 2], MarkerType.Square),
        new(Of(0x009e73), [1, 1.5], MarkerType.Triangle), new(Of(0xcc79a7), [5, 1.5, 1, 1.5], MarkerType.Diamond),
        new(Of(0xe69f00), [8, 2], MarkerType.Circle), new(Text, [2, 2], MarkerType.Square),
        new(Of(0x56b4e9), [3, 1], MarkerType.Triangle),
    ];

    private static readonly Ink[] References =
        [new(Of(0xd55e00), [5, 3]), new(Text, [1, 2]), new(Of(0x009e73), [6, 2, 1, 2])];

    public OxyColor Band => OxyColor.FromAColor(34, Colour);

    public OxyColor Interval => OxyColor.FromAColor(52, Colour);

    public OxyColor IntervalOverBand => OxyColor.FromAColor(79, Colour);

    /// <summary>Past the last colour they come round again, with the next one's dashes.</summary>
    public static Ink OfLine(int index) =>
        Lines[index % Lines.Length] with { Dashes = Lines[(index + (index / Lines.Length)) % Lines.Length].Dashes };

    public static Ink OfReference(int index) => References[index % References.Length] with { Thickness = 1.5 };

    private static OxyColor Of(uint rgb) => OxyColor.FromUInt32(0xff000000 | rgb);
}
