using System.Collections;
using System.Globalization;
using System.Text.Json;
using Ogive.Data;

namespace Ogive.Estimators;

/// <summary>
/// The options that decide a draw's numbers, as text under their flags' names. They are found by reflection, so that an
/// option added later guards checkpoints without anyone having to remember it.
/// </summary>
internal static class OptionValues
{
    private static readonly string[] WithoutEffectOnDraws =
    [
        nameof(EstimationOptions.Bootstrap), nameof(EstimationOptions.Level), nameof(EstimationOptions.ReplicateScale),
        nameof(EstimationOptions.Threads), nameof(EstimationOptions.Device), nameof(EstimationOptions.Checkpoint),
        nameof(EstimationOptions.Shard), nameof(EstimationOptions.MergeShards),
    ];

    public static Dictionary<string, string?> Of(EstimationOptions options) => options.GetType().GetProperties()
        .Where(property => !WithoutEffectOnDraws.Contains(property.Name))
        .OrderBy(property => property.Name, StringComparer.Ordinal)
        .ToDictionary(property => JsonNamingPolicy.KebabCaseLower.ConvertName(property.Name),
            property => Text(property.GetValue(options)));

    public static Dictionary<string, string?> DefaultsFor(EstimationOptions options) =>
        Activator.CreateInstance(options.GetType()) is EstimationOptions defaults ? Of(defaults) : [];

    private static string? Text(object? value) => value switch
    {
        null => null,
        string text => text,
        double number => Wording.Number(number),
        Enum or bool => $"{value}".ToLowerInvariant(),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        IEnumerable items =>
            string.Join(',', items.Cast<object>().Select(Text).Select(item => item?.Contains(',') == true ? $"`{item}`" : item)),
        _ => throw new NotSupportedException($"An option of type {value.GetType().Name} has no spelling in a checkpoint"),
    };
}
