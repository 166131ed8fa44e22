using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;
using Ogive.Reporting;

namespace Ogive.Cli;

internal sealed class SelectionCommand : EstimatingCommand<SelectionOptions>
{
    private readonly Option<string> contrast, from, to, derivative, v, at;
    private readonly SelectorFlags selector;

    public SelectionCommand()
        : base(
            "selection",
            "Effects on an outcome that is seen only where a selector, such as hours, is positive.",
            "outcome ~ covariates | selector ~ excluded",
            "ogive selection wages.csv -f \"log_wage ~ college + experience | hours ~ children\" --contrast college "
                + "--from 0 --to 1")
    {
        contrast = this.Value("--contrast", "COLUMN", "Estimate the effects of moving this covariate.");
        from = this.Value("--from", "VALUE", "Where the contrast starts. Those observed here are the treated.");
        to = this.Value("--to", "VALUE", "Where the contrast ends.");
        derivative = this.Value("--derivative", "COLUMN", "Estimate the derivatives in this covariate.");
        v = this.Value("--v", "LIST",
            "The control function's values for the local objects. Default: "
                + $"{string.Join(',', Defaults.V.Select(Numbers.Exact))}.");
        at = this.Value("--at", "VALUES", "Covariates for the local objects, as age=40,educ=12. Default: their means.");
        selector = new SelectorFlags(this, Defaults, TauFlag(Defaults.Tau));
        ListOwnFlagsFirst();
    }

    protected override SelectionOptions OwnOptions(ParseResult parsed) => selector.Apply(parsed, Defaults) with
    {
        Contrast = parsed.Name(contrast),
        From = parsed.GetValue(from),
        To = parsed.GetValue(to),
        Derivative = parsed.Name(derivative),
        V = parsed.List(v) ?? Defaults.V,
        At = parsed.GetValue(at),
    };

    protected override EstimationResult Fit(
        Table table, string model, SelectionOptions options, IProgress<DrawProgress>? progress,
        CancellationToken cancellationToken) =>
        SelectionModel.Fit(table, model, options, progress, cancellationToken);
}
