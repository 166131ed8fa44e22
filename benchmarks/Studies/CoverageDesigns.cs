using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Benchmarks;

/// <summary>The coverage study's models: those of <c>ogive simulate</c>, and a logistic one for distribution regression.</summary>
internal static class CoverageDesigns
{
    private const int Rows = 2000;
    private const double CollegePremium = 0.3;
    private static readonly double[] Quartiles = [0.25, 0.5, 0.75];
    private static readonly double[] Ranks = [0.3, 0.5, 0.7];

    public static IEnumerable<CoverageDesign> All =>
    [
        new("qr", "`age` coefficient", (seed, draws) => Fit(SimulationModel.QuantileRegression, seed, data =>
                QuantileRegression.Fit(data.Table, data.Formula, Seeded(new QuantileRegressionOptions { Tau = Quartiles }, seed, draws))),
            row => row is { Quantity: "coefficient", Term: "age", Tau: { } tau } ? EarningsModel.CoefficientsAt(tau).Age : null,
            IsMarriageConstant, HasAnalyticErrors: true),
        Conditional("projected", QuantileTreatmentEffectMethod.Projected, BootstrapMethod.Refit),
        Conditional("multiplier", QuantileTreatmentEffectMethod.Projected, BootstrapMethod.Multiplier) with { HasAnalyticErrors = false },
        Conditional("signed", QuantileTreatmentEffectMethod.Signed, BootstrapMethod.Refit),
        Unconditional(),
        Marginal("series", new() { Method = MarginalTreatmentEffectMethod.Series, Order = 1 }),
        Marginal("local-iv", new() { Method = MarginalTreatmentEffectMethod.LocalIv }),
        new("dr", "slope over thresholds", FitThresholds, row => row is { Quantity: "coefficient", Term: "x1" } ? -1 : null,
            test => test is { Name: "constant_effect", Term: "x1" }, HasAnalyticErrors: true),
        new("selection", "`qte` of college", (seed, draws) => FitWages(seed, data => SelectionModel.Fit(data.Table, data.Formula,
                Seeded(new SelectionOptions { Where = "year == 2000", Contrast = "college", From = "0", To = "1", Tau = Quartiles, V = [0.5], Grid = 20 }, seed, draws))),
            row => row.Quantity == "qte" ? CollegePremium : null, test => test is { Name: "constant_effect", Quantity: "qte" }, HasAnalyticErrors: false),
        Decomposed(),
    ];

    private static TOptions Seeded<TOptions>(TOptions options, int seed, int draws)
        where TOptions : EstimationOptions => options with { Seed = seed, Bootstrap = draws, Threads = 1, Device = ComputeDevice.Cpu };

    private static EstimationResult Fit(SimulationModel model, int seed, Func<SimulatedData, EstimationResult> fit) =>
        fit(SimulatedData.Generate(model, Rows, seed));

    private static EstimationResult FitWages(int seed, Func<SimulatedData, EstimationResult> fit) =>
        fit(SimulatedData.Generate(SimulationModel.HoursAndWages, Rows / 2 * WageModel.YearCount, seed));

    private static bool IsMarriageConstant(HypothesisTest test) => test is { Name: "constant_effect", Quantity: "coefficient", Term: "married" };

    private static CoverageDesign Conditional(string name, QuantileTreatmentEffectMethod method, BootstrapMethod draw) => new(name, "effect of training",
        (seed, draws) => Fit(SimulationModel.QuantileTreatmentEffects, seed, data => QuantileTreatmentEffects.Fit(data.Table, data.Formula,
            Seeded(new QuantileTreatmentEffectOptions { Tau = Quartiles, Method = method, BootstrapMethod = draw }, seed, draws))),
        row => row is { Quantity: "coefficient", Term: "training", Tau: { } tau } ? EarningsModel.CoefficientsAt(tau).Training : null,
        IsMarriageConstant, HasAnalyticErrors: true);

    private static CoverageDesign Unconditional()
    {
        // Both outcomes of simulated compliers: those who train exactly when offered, among a large population.
        var random = new SplitMix(0);
        var compliers = Enumerable.Range(0, 2_000_000).Select(_ => EarningsModel.DrawPerson(random))
            .Where(person => random.NextUniform() < 0.55 + (0.15 * person.HighSchool));
        var outcomes = new Lazy<double[][]>(() => compliers.ToList() is var people
            ? [.. Enumerable.Range(0, 2).Select(training => people.Select(person => EarningsModel.Earnings(person, training)).Order().ToArray())] : []);
        double Effect(double tau) => outcomes.Value is [var y0, var y1] ? y1[(int)(tau * y1.Length)] - y0[(int)(tau * y0.Length)] : double.NaN;
        EstimationResult Run(int seed, int draws, bool placebo) => Fit(SimulationModel.QuantileTreatmentEffects, seed, data =>
            QuantileTreatmentEffects.Fit(placebo ? WithPlacebo(data.Table, "earnings", seed) : data.Table, data.Formula,
                Seeded(new QuantileTreatmentEffectOptions { Tau = Quartiles, Method = QuantileTreatmentEffectMethod.Unconditional }, seed, draws)));
        return new("unconditional", "`qte`", (seed, draws) => Run(seed, draws, placebo: false),
            row => row is { Quantity: "qte", Tau: { } tau } ? Effect(tau) : null, test => test is { Name: "no_effect", Quantity: "qte" }, HasAnalyticErrors: false)
        {
            FitUnderNull = (seed, draws) => Run(seed, draws, placebo: true),
        };
    }

    private static CoverageDesign Marginal(string name, MarginalTreatmentEffectOptions options)
    {
        EstimationResult Run(int seed, int draws, bool placebo) => Fit(SimulationModel.MarginalTreatmentEffects, seed, data =>
            MarginalTreatmentEffects.Fit(placebo ? WithPlacebo(data.Table, "lwage", seed) : data.Table, data.Formula,
                Seeded(options with { V = Ranks }, seed, draws)));
        return new(name, "`mte`", (seed, draws) => Run(seed, draws, placebo: false),
            row => row is { Quantity: "mte", V: { } v } ? RoyModel.Effect(v, 0.5) : null,
            test => test is { Name: "constant_effect", Quantity: "mte" }, HasAnalyticErrors: true)
        {
            FitUnderNull = (seed, draws) => Run(seed, draws, placebo: true),
        };
    }

    private static EstimationResult FitThresholds(int seed, int draws)
    {
        var random = new SplitMix(seed);
        double[] x = [.. Enumerable.Range(0, Rows).Select(_ => 4 * (random.NextUniform() - 0.5))];
        double[] y = [.. x.Select(value => value + MathNet.Numerics.SpecialFunctions.Logit(random.NextUniform()))];
        return DistributionRegression.FitArrays(y, [x], options: Seeded(new DistributionRegressionOptions { Thresholds = [-2, -1, 0, 1, 2] }, seed, draws));
    }

    /// <summary>2001 differs from 2000 only in selection, so its wage structure contributes nothing.</summary>
    private static CoverageDesign Decomposed()
    {
        var truth = Quartiles.ToDictionary(tau => tau, tau => WageModel.Part("selection", 2001, tau));
        return new("decompose", "`selection` part", (seed, draws) => FitWages(seed, data => Decomposition.Fit(data.Table, data.Formula,
                Seeded(new DecompositionOptions { Where = "year <= 2001", Group = "year", Base = "2000", Tau = Quartiles, Grid = 20 }, seed, draws))),
            row => row is { Quantity: "selection", Statistic: "quantile", Group: "2001", Tau: { } tau } ? truth[tau] : null,
            test => test is { Name: "no_effect", Quantity: "structure" }, HasAnalyticErrors: false);
    }

    /// <summary>Replaces the outcome by noise, on which the treatment has no effect.</summary>
    private static Table WithPlacebo(Table table, string outcome, int seed)
    {
        var random = new SplitMix(-seed);
        double[] noise = [.. Enumerable.Range(0, table.RowCount).Select(_ => EarningsModel.NearlyNormal(random.NextUniform()))];
        return Table.FromColumns([.. table.Columns.Where(column => column.Name != outcome), Column.FromNumbers(outcome, noise)]);
    }
}
