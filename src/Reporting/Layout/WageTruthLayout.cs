using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The known decomposition of the simulated hours and wages.</summary>
internal static class WageTruthLayout
{
    private static readonly string[] Parts = ["Total", "Selection", "Composition", "Structure"];

    public static IEnumerable<Block> Of(SimulatedData data)
    {
        double?[] statistics = [0.1, 0.5, 0.9, null];
        IReadOnlyList<GridRow> Year(int year) => [.. statistics.Select(tau => new GridRow(
        [
            $"{year}", tau is { } level ? $"Quantile {Numbers.Exact(level)}" : "Mean",
            .. Parts.Select(part => new Rounding(4).Format(data.TruePart(part.ToLowerInvariant(), year, tau))),
        ]))];
        yield return new Grid(
            $"True changes since 2000 in: {data.Formula}",
            [new("year", CellKind.Text), new("", CellKind.Text), .. Parts.Select(part => new GridColumn(part))],
            [.. Enumerable.Range(2001, 4).Select(Year)]);
    }
}
