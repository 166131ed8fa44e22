using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Cli;

internal sealed class DrCommand : EstimatingCommand<DistributionRegressionOptions>
{
    private readonly ThresholdFlags thresholds;

    public DrCommand()
        : base(
            "dr",
            "Distribution regression: a logit or probit at each of many thresholds.",
            "outcome ~ covariates",
            "ogive dr training.csv -f \"earnings ~ age + highschool\" --grid 50")
    {
        thresholds = new ThresholdFlags(this, Defaults);
        ListOwnFlagsFirst();
    }

    protected override DistributionRegressionOptions OwnOptions(ParseResult parsed) => thresholds.Apply(parsed, Defaults);

    protected override EstimationResult Fit(
        Table table, string model, DistributionRegressionOptions options,
        IProgress<DrawProgress>? progress, CancellationToken cancellationToken) =>
        DistributionRegression.Fit(table, model, options, progress, cancellationToken);
}
