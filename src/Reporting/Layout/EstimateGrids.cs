using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>The tables of one sample's estimates.</summary>
internal sealed class EstimateGrids(EstimationResult result, IEnumerable<Estimate> estimates, WriteOptions options)
{
    private static readonly (string Quantity, string Header)[] MeanModels = [("ols", "OLS"), ("2sls", "2SLS")];

    private static readonly (string Quantity, string Label)[] QuantileSummaries =
    [
        ("complier_y0", "Untreated quantile"), ("percent_impact", "Impact, %"), ("first_step_gap", "First-step gap"),
        ("objective", "Objective"),
    ];

    private static readonly (string Quantity, string Label)[] ComplierSummaries =
    [
        ("complier_share", "Share of compliers"), ("always_taker_share", "Share of always-takers"),
        ("never_taker_share", "Share of never-takers"), ("first_stage", "First stage"),
    ];

    private readonly ILookup<string, Estimate> byQuantity = estimates.ToLookup(row => row.Quantity);

    public IEnumerable<Grid> All()
    {
        // A simulated experiment is run to see whether the effect is found, so that table stands alone.
        if (options.Truth is not null)
            return [Effect()];

        var compliers = ComplierSummaries.SelectMany(summary => byQuantity[summary.Quantity]
            .Select(row => (row.Term is null ? summary.Label : $"{summary.Label}: {row.Term}", row)));
        Grid[] grids =
        [
            ByQuantile(byQuantity.Contains("coefficient") ? "Coefficients by quantile (standard errors in parentheses)"
                : "Linear models (standard errors in parentheses)", "coefficient", MeanModels, QuantileSummaries),
            DistributionGrids.Quantiles(byQuantity),
            ByQuantile("Plain quantile regression, which ignores the instrument", "qr", [], []),
            Effect(),
            DistributionGrids.Distributions(byQuantity),
            Scalars("Compliers", compliers),
            DistributionGrids.CovariateMeans(byQuantity),
        ];
        return grids.Where(grid => grid.Rows.Any());
    }

    /// <summary>Quantiles across and terms down, with the treatment first and errors beneath their estimates.</summary>
    private Grid ByQuantile(
        string title, string quantity, (string Quantity, string Header)[] beside, (string Quantity, string Label)[] beneath)
    {
        var taus = byQuantity[quantity].Select(row => row.Tau).OfType<double>().Distinct().ToList();
        var models = beside.Where(model => byQuantity.Contains(model.Quantity)).ToList();
        List<GridRow> Rows(string label, IEnumerable<Estimate> rows, bool strong)
        {
            var cells = rows.ToLookup(row => (row.Tau, row.Tau is null ? row.Quantity : ""));
            return RowPair(label, strong,
            [
                .. taus.Select(tau => cells[(tau, "")].FirstOrDefault()),
                .. models.Select(model => cells[(null, model.Quantity)].FirstOrDefault()),
            ]);
        }

        var terms = byQuantity[quantity].Concat(models.SelectMany(model => byQuantity[model.Quantity]))
            .GroupBy(row => row.Term ?? "").ToLookup(term => term.Key == result.Treatment);
        List<GridRow>[] sections =
        [
            [.. terms[true].SelectMany(term => Rows(term.Key, term, strong: true))],
            [.. terms[false].SelectMany(term => Rows(term.Key, term, strong: false))],
            [.. beneath.Where(summary => byQuantity.Contains(summary.Quantity))
                .SelectMany(summary => Rows(summary.Label, byQuantity[summary.Quantity], strong: false))],
        ];
        return new Grid(
            title,
            [
                new("", CellKind.Text), .. taus.Select(tau => new GridColumn(Numbers.Exact(tau))),
                .. models.Select(model => new GridColumn(model.Header)),
            ],
            [.. sections.Where(section => section.Count > 0)]);
    }

    private static List<GridRow> RowPair(string label, bool strong, List<Estimate?> cells)
    {
        var rounding = Rounding.For(cells.OfType<Estimate>());
        List<GridRow> rows = [new([label, .. cells.Select(cell => cell is null ? "" : rounding.Format(cell.Value))], strong)];
        if (cells.Any(cell => cell?.StandardError is not null))
            rows.Add(new(["", .. cells.Select(cell => cell is null ? "" : $"({rounding.Format(cell.StandardError)})")]));
        return rows;
    }

    /// <summary>The treatment's curve with quantiles down, which leaves room for its intervals and band.</summary>
    private Grid Effect()
    {
        var curve = byQuantity["coefficient"].Where(row => result.Treatment is not null && row.Term == result.Treatment)
            .Concat(byQuantity["qte"]).ToList();
        var rounding = Rounding.For(curve);
        var level = Numbers.Percent(result.Options.Level);
        (GridColumn Column, bool Shown, Func<Estimate, string> Cell)[] all =
        [
            (new("Quantile", CellKind.Text), true, row => row.Tau is { } tau ? Numbers.Exact(tau) : ""),
            (new("Truth"), options.Truth is not null, row => rounding.Format(options.TrueValueOf(row))),
            (new("Effect"), true, row => rounding.Format(row.Value)),
            (new("Std. error"), true, row => rounding.Format(row.StandardError)),
            (new("p-value"), true, row => Numbers.PValue(row.PValue)),
            (new($"{level} interval"), true, row => rounding.Interval(row.ConfidenceLow, row.ConfidenceHigh)),
            (new($"{level} uniform band"), curve.Any(row => row.BandLow is not null),
                row => rounding.Interval(row.BandLow, row.BandHigh)),
        ];
        var shown = all.Where(column => column.Shown).ToList();
        return new Grid(
            $"Effect of {result.Treatment}",
            [.. shown.Select(column => column.Column)],
            [[.. curve.Select(row => new GridRow([.. shown.Select(column => column.Cell(row))]))]]);
    }

    private static Grid Scalars(string title, IEnumerable<(string Label, Estimate Row)> scalars) => new(
        title,
        [new("", CellKind.Text), new("Estimate"), new("Std. error")],
        [[.. scalars.Select(scalar =>
        {
            var rounding = Rounding.For([scalar.Row]);
            return new GridRow([scalar.Label, rounding.Format(scalar.Row.Value), rounding.Format(scalar.Row.StandardError)]);
        })]]);
}
