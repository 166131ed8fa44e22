namespace Ogive.Reporting;

internal static class Choices
{
    /// <summary>A choice as the command line spells it.</summary>
    public static string Name(Enum choice) => string.Concat(
        choice.ToString().Select((letter, at) => (at > 0 && char.IsUpper(letter) ? "-" : "") + char.ToLowerInvariant(letter)));
}
