using Ogive.Estimators;

namespace Ogive.Reporting;

internal static class Choices
{
    /// <summary>A choice as the command line spells it.</summary>
    public static string Name(Enum choice) =>
        choice is MarginalTreatmentEffectMethod.LocalIv ? "local-iv" : choice.ToString().ToLowerInvariant();
}
