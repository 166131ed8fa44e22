using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Cli;

internal sealed class DecomposeCommand : EstimatingCommand<DecompositionOptions>
{
    private readonly Option<string> group, baseGroup;
    private readonly Option<bool> difference;
    private readonly SelectorFlags selector;

    public DecomposeCommand()
        : base(
            "decompose",
            "Split changes in a distribution into selection, composition and structure.",
            "outcome ~ covariates | selector ~ excluded",
            "ogive decompose wages.csv -f \"log_wage ~ college + experience | hours ~ children\" --group year --bootstrap 200")
    {
        group = this.Value("--group", "COLUMN", "The groups to compare, such as years.");
        group.Required = true;
        baseGroup = this.Value("--base", "VALUE", "The group that the others are compared with. Default: the least selected.");
        difference = this.Switch("--difference", "Also decompose the first of two --by groups minus the second.");
        selector = new SelectorFlags(this, Defaults, TauFlag(Defaults.Tau));
        ListOwnFlagsFirst();
    }

    protected override DecompositionOptions OwnOptions(ParseResult parsed) => selector.Apply(parsed, Defaults) with
    {
        Group = parsed.Name(group),
        Base = parsed.GetValue(baseGroup),
        Difference = parsed.GetValue(difference),
    };

    protected override IEnumerable<string> NeededColumns(string model, DecompositionOptions options) =>
        base.NeededColumns(model, options).Concat(options.Group is { } column ? [column] : []);

    protected override EstimationResult Fit(
        Table table, string model, DecompositionOptions options,
        IProgress<DrawProgress>? progress, CancellationToken cancellationToken) =>
        Decomposition.Fit(table, model, options, progress, cancellationToken);
}
