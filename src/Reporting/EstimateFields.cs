using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The numbers in a row of the tidy table, under the names that JSON and CSV share.</summary>
internal static class EstimateFields
{
    private static readonly (string Name, Func<Estimate, double?> Of)[] Standard =
    [
        ("estimate", row => row.Value), ("std_error", row => row.StandardError), ("p_value", row => row.PValue),
        ("conf_low", row => row.ConfidenceLow), ("conf_high", row => row.ConfidenceHigh),
        ("band_low", row => row.BandLow), ("band_high", row => row.BandHigh),
    ];

    public static (string Name, Func<Estimate, double?> Of)[] For(WriteOptions options) =>
        options.Truth is null ? Standard : [.. Standard, ("true_value", options.TrueValueOf)];
}
