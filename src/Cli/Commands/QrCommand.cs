using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Cli;

internal sealed class QrCommand : EstimatingCommand<QuantileRegressionOptions>
{
    private readonly Option<string> tau;

    public QrCommand()
        : base(
            "qr",
            "Quantile regression.",
            "outcome ~ covariates",
            "ogive qr training.csv -f \"earnings ~ age + highschool\" --tau 0.1,0.5,0.9")
    {
        tau = TauFlag(Defaults.Tau);
        ListOwnFlagsFirst();
    }

    protected override QuantileRegressionOptions OwnOptions(ParseResult parsed) =>
        new() { Tau = parsed.List(tau) ?? Defaults.Tau };

    protected override EstimationResult Fit(
        Table table, string model, QuantileRegressionOptions options,
        IProgress<DrawProgress>? progress, CancellationToken cancellationToken) =>
        QuantileRegression.Fit(table, model, options, progress, cancellationToken);
}
