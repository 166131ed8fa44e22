using Ogive.Data;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// Splits the differences in an outcome's distribution between groups, such as years, into selection, composition and
/// structure.
/// </summary>
public static class Decomposition
{
    /// <summary>
    /// Decomposes a model such as <c>log(wage) ~ educ + exper | hours ~ children</c>. Without the part after the bar
    /// there is no selection, and there are two parts. Errors need draws.
    /// </summary>
    /// <exception cref="InputException">The formula, an option or the data is at fault.</exception>
    /// <exception cref="EstimationException">The model cannot be estimated from this data.</exception>
    public static EstimationResult Fit(Table table, string formula, DecompositionOptions options,
        IProgress<DrawProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(formula);
        options = options with { Tau = Selector.Check(options) };
        OptionChecks.Require(options.Group is not null,
            "decompose needs --group, the column whose values it compares, such as year.");
        var hasSelector = Parser.ParseFormula(formula).Endogenous is not null;
        OptionChecks.Require(hasSelector || options is { Ties: TieRule.Upper, Trim: null, Censor: 0 },
            "--ties, --trim and --censor act on a selector; end the formula with '| hours ~ excluded terms', or "
                + "leave them out.");
        var request = new SampleRequest(formula)
        {
            Group = options.Group,
            AllowsPlaceholder = hasSelector,
            KeepsMissingOutcome = hasSelector,
            SharesDraws = options.Difference,
        };
        var estimation = new Estimation(table, request, options, progress, cancellationToken);
        var samples = estimation.Frame.Samples;
        OptionChecks.Require(!options.Difference || samples.Count == 2,
            $"--difference needs --by with exactly two groups, such as --by female, and there "
                + $"{(samples.Count == 1 ? "is" : "are")} {samples.Count}.");

        var common = options.Difference ? BaseGroup.Choose(samples, options) : null;
        estimation.FitEachSample((context, rows) => Fit(context, rows, common ?? BaseGroup.Choose([rows], options), options));
        if (options.Difference)
            estimation.AddDifference(isEffect: estimate => estimate.Quantity != "observed");

        // Samples that chose different bases leave the choice open here, and each is in the diagnostics.
        var bases = estimation.Diagnostics.Select(sample => sample.Distribution?.Base).Distinct().ToList();
        return estimation.Finish("decompose", bases is [var only] ? options with { Base = only } : options);
    }

    /// <summary>
    /// Decomposes arrays, one for each variable, by the values of <paramref name="group"/>. With a selector, the outcome may
    /// be NaN where that is zero.
    /// </summary>
    /// <inheritdoc cref="Fit(Table, string, DecompositionOptions, IProgress{DrawProgress}?, CancellationToken)"
    ///     path="/exception"/>
    public static EstimationResult FitArrays(double[] outcome, IReadOnlyList<double[]> covariates, double[] group,
        double[]? selector = null, IReadOnlyList<double[]>? excluded = null, double[]? weights = null,
        DecompositionOptions? options = null, IProgress<DrawProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        OptionChecks.Require(selector is not null || excluded is null, "Excluded variables need a selector.");
        OptionChecks.Require(options?.Group is null, "Give the groups as an array or as the name of a column, not both.");
        var arrays = new ArrayModel(outcome, covariates);
        if (selector is not null)
            arrays.AddSelector(selector, excluded ?? []);
        options = arrays.AddWeights(weights, (options ?? new DecompositionOptions()) with { Group = arrays.AddGroup(group) });
        return Fit(arrays.Table, arrays.Formula, options, progress, cancellationToken);
    }

    private static SampleFit Fit(FitContext context, ModelSample all, string baseName, DecompositionOptions options)
    {
        var (rows, dropped) = Selector.Usable(all, options, context.Warnings);
        var sample = new WeightedSample(context.Device, rows);
        var groups = FitFirstSteps(context, rows, HostWeightDraws.WeightsOf(sample), options);
        var baseGroup = Array.FindIndex(groups, group => group.Name == baseName);
        var thresholds = ThresholdGrid.Bracketing(options, groups, DistributionStatistics.Levels(options.Tau));
        var counterfactuals = new Counterfactuals(context, rows, groups, baseGroup, thresholds, options);
        var findings = counterfactuals.Decompose(context.Device);

        var review = new DistributionReview(context.Warnings, rows.Outcome.Name);
        review.OfFits([.. groups.Zip(counterfactuals.Models, (group, model) => new GroupModel(group.Name, model))],
            [.. groups.SelectMany(group => group.SelectorModels)]);
        review.OfSamples(groups, options);
        BaseGroup.Review(groups, groups[baseGroup], context.Warnings);
        GroupDiagnostics[] counts =
            [.. groups.Select((group, g) => group.Diagnostics with { RetainedShare = counterfactuals.RetainedShares[g] })];
        ReviewMissingParts(findings, counts, review, context.Warnings);
        var fit = HostWeightDraws.Fit(context, sample, findings, review.Diagnostics(thresholds, counts, baseName),
            [.. counterfactuals.Models, .. groups.SelectMany(group => group.SelectorModels).Select(first => first.Model)],
            counterfactuals.Decompose);
        return fit with { Dropped = dropped };
    }

    private static OutcomeSample[] FitFirstSteps(FitContext context, ModelSample rows, ColumnView weights,
        DecompositionOptions options)
    {
        var labels = rows.Groups ?? throw new InvalidOperationException("The sample has no groups.");
        var members = MembersOf(labels);
        var terms = rows.Covariates.Columns.Count + (rows.Instruments?.Columns.Count ?? 0);
        var thresholds = options.Thresholds?.Count ?? options.Grid;
        Limits.RequireBytes(
            sizeof(double) * (double)terms * ((3.0 * rows.RowCount) + (4.0 * terms * thresholds * members.Length)),
            $"A decomposition of {Wording.Count(members.Length, "group")}", "use fewer groups, thresholds or terms");

        var groups = new OutcomeSample[members.Length];
        Lanes.ForEach(context.Device, groups.Length, (lane, g) =>
            groups[g] = new OutcomeSample(context, lane, rows, labels.Levels[g], members[g], weights, options));
        return groups;
    }

    private static int[][] MembersOf(Factor labels)
    {
        var left = new int[labels.Levels.Count];
        foreach (var code in labels.Codes)
            left[code]++;
        var members = Array.ConvertAll(left, LargeArrays.Allocate<int>);
        for (var row = labels.Codes.Length - 1; row >= 0; row--)
            members[labels.Codes[row]][--left[labels.Codes[row]]] = row;
        return members;
    }

    private static void ReviewMissingParts(List<Finding> findings, GroupDiagnostics[] groups, DistributionReview review,
        List<string> warnings)
    {
        var emptied = groups.Where(group => group.RetainedShare == 0).Select(group => group.Group ?? "").ToList();
        if (emptied.Count > 0)
        {
            warnings.Add(
                $"The base group's rule selects no one in {Wording.List(emptied.ConvertAll(Wording.Quote))}, so selection "
                + "and composition are missing there.");
        }

        // A gap needs its quantiles even when --tau leaves them out.
        var missing =
            findings.FindAll(finding => finding.Estimate.Value is double.NaN && !emptied.Contains(finding.Estimate.Group ?? ""));
        if (missing.Count > 0 && missing.TrueForAll(finding => finding.Estimate.Tau is null))
            warnings.Add("A distribution does not cross tau = 0.1, 0.5 or 0.9 between the thresholds, so gaps are missing. "
                + "Widen --thresholds.");
        review.OfInversions(missing);
    }
}
