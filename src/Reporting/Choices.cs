namespace Ogive.Reporting;

internal static class Choices
{
    /// <summary>A choice as the command line spells it.</summary>
    public static string Name(Enum choice) => choice.ToString().ToLowerInvariant();
}
