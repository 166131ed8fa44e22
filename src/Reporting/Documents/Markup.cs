using System.Text;

namespace Ogive.Reporting;

internal static class Markup
{
    /// <summary>Text for an element or attribute of HTML or SVG, without the characters that XML forbids.</summary>
    public static string Escape(string text)
    {
        var markup = new StringBuilder();
        foreach (var rune in PlainText.Visible(text).EnumerateRunes())
        {
            markup.Append(rune.Value switch
            {
                '<' => "&lt;",
                '>' => "&gt;",
                '&' => "&amp;",
                '"' => "&quot;",
                0xfffe or 0xffff => $"\\u{rune.Value:x4}",
                _ => rune.ToString(),
            });
        }

        return markup.ToString();
    }
}
