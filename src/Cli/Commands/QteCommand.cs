using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Cli;

internal sealed class QteCommand : EstimatingCommand<QuantileTreatmentEffectOptions>
{
    private readonly Option<string> tau, method, propensity, trim, firstStep, order;
    private readonly Option<string[]> cells;
    private readonly Option<bool> compare;

    public QteCommand()
        : base(
            "qte",
            "Quantile treatment effects for compliers, with a binary treatment and instrument.",
            "outcome ~ covariates | treatment ~ instrument",
            "ogive qte training.csv -f \"earnings ~ age + highschool + married | training ~ offer\" --bootstrap 500")
    {
        tau = TauFlag(Defaults.Tau);
        method = this.Choice("--method", Defaults.Method, "The estimator");
        propensity = this.Choice("--propensity", Defaults.Propensity, "The model for the instrument");
        trim = this.Value("--trim-propensity", "P", "Drop the rows whose propensity is below P or above 1 - P.");
        firstStep = this.Choice("--first-step", Defaults.FirstStep, "The basis for projecting the complier weights");
        order = this.Value("--series-order", "K", "The first step's polynomial order, or cv to cross-validate. Default: cv.");
        cells = this.Values("--series-cells", "COLUMNS", "Fit the first step apart within these columns' values.");
        compare = this.Switch("--compare", "Add OLS, 2SLS and plain quantile regression.");
        ListOwnFlagsFirst();
    }

    protected override QuantileTreatmentEffectOptions OwnOptions(ParseResult parsed) => new()
    {
        Tau = parsed.List(tau) ?? Defaults.Tau,
        Method = parsed.Choice<QuantileTreatmentEffectMethod>(method) ?? Defaults.Method,
        Propensity = parsed.Choice<PropensityModel>(propensity) ?? Defaults.Propensity,
        TrimPropensity = parsed.Number(trim),
        FirstStep = parsed.Choice<FirstStep>(firstStep) ?? Defaults.FirstStep,
        SeriesOrder =
            "cv".Equals(parsed.GetValue(order), StringComparison.OrdinalIgnoreCase) ? null : parsed.Count(order, least: 0),
        SeriesCells = parsed.Names(cells),
        Compare = parsed.GetValue(compare),
    };

    protected override IEnumerable<string> NeededColumns(string model, QuantileTreatmentEffectOptions options) =>
        base.NeededColumns(model, options).Concat(options.SeriesCells);

    protected override EstimationResult Fit(
        Table table, string model, QuantileTreatmentEffectOptions options,
        IProgress<DrawProgress>? progress, CancellationToken cancellationToken) =>
        QuantileTreatmentEffects.Fit(table, model, options, progress, cancellationToken);
}
