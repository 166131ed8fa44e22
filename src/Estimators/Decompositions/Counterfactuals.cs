using System.Collections.Concurrent;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// Every group's model, and the path from the base group 0 to each other group 1. ⟨t|k,r⟩ is the outcome's distribution
/// with group t's structure, group k's people and group r's selection rule.
/// </summary>
internal sealed class Counterfactuals
{
    private readonly OutcomeSample[] groups;
    private readonly int baseGroup;
    private readonly ControlBasis[] bases;
    private readonly DistributionStatistics statistics;

    public Counterfactuals(FitContext context, ModelSample sample, OutcomeSample[] groups, int baseGroup, double[] thresholds,
        DecompositionOptions options)
    {
        (this.groups, this.baseGroup, statistics) =
            (groups, baseGroup, new DistributionStatistics(thresholds, [.. options.Tau]));
        bases = groups[0].Control is null ? [] : ControlBasis.Common(sample, groups);
        (Models, RetainedShares) = (new PredictiveModel[groups.Length], new double?[groups.Length]);
        Lanes.ForEach(context.Device, groups.Length, (lane, g) =>
        {
            var group = groups[g];
            var regressors = group.Control is null
                ? DesignRows.Of(sample.Covariates, sample.RowCount).Take(group.Modelled)
                : bases[g].Under(group.Estimate.Ranks);
            Models[g] = new PredictiveModel(context, lane, regressors, new WeightedColumn(group.Outcome, group.Weights),
                thresholds, ThresholdGrid.LinkOf(options));
            RetainedShares[g] = Retained(lane, g, group.Estimate, groups[baseGroup].Estimate)?.Sum() / group.Weights.Sum();
        });
    }

    public PredictiveModel[] Models { get; }

    /// <summary>The share of each group's modelled rows that the base's rule selects too. Null without a selector.</summary>
    public double?[] RetainedShares { get; }

    /// <summary>The parts in the sample.</summary>
    public List<Finding> Decompose(IDevice device) => Decompose(device, null, []);

    /// <summary>The parts under a draw's weights for the whole sample. Those of a group without weight are missing.</summary>
    public List<Finding> Decompose(IDevice device, ColumnView? drawn, ConcurrentBag<string> lost)
    {
        var origin = Fit(device, baseGroup, drawn, lost);
        var start = OverBasePeople(device, origin);
        var found = new List<Finding>[groups.Length];
        Lanes.ForEach(device, groups.Length, (lane, g) =>
        {
            var (name, own) = (groups[g].Name, g == baseGroup ? origin : Fit(lane, g, drawn, lost));
            found[g] = [.. statistics.Findings("observed", name,
                own is null ? statistics.Missing : statistics.Observed(groups[g], own.First.Weights), isEffect: false)];
            if (g == baseGroup)
                return;

            // The path runs from ⟨1|1,1⟩ through ⟨1|1,0⟩ and ⟨1|0,0⟩ to ⟨0|0,0⟩.
            var (actual, underBaseRule) = (statistics.Missing, statistics.Missing);
            if (own is not null && origin is not null)
            {
                var retained = Retained(lane, g, own.First, origin.First);
                ColumnView[] rules = retained is null ? [own.Weights] : [own.Weights, retained];
                var ownPeople = own.Structure.Over(lane, own.Columns, rules);
                (actual, underBaseRule) = (statistics.Of(ownPeople[0]), statistics.Of(ownPeople[^1]));
            }

            var withBasePeople = OverBasePeople(lane, own);
            Part("total", actual, start);
            if (groups[g].Control is not null)
                Part("selection", actual, underBaseRule);
            Part("composition", underBaseRule, withBasePeople);
            Part("structure", withBasePeople, start);

            void Part(string quantity, double[] after, double[] before) =>
                found[g].AddRange(statistics.Findings(quantity, name, [.. after.Zip(before, (a, b) => a - b)], isEffect: true));
        });
        return [.. found.SelectMany(findings => findings)];

        double[] OverBasePeople(IDevice lane, GroupFit? fit) => fit is null || origin is null
            ? statistics.Missing
            : statistics.Of(fit.Structure.Over(lane, origin.Columns, origin.Weights)[0]);
    }

    private ColumnView? Retained(IDevice lane, int g, FirstStepFit own, FirstStepFit origin) =>
        own.Selector is { } fit && origin.Selector is { } rule
        ? groups[g].Control?.RetainedUnder(rule, fit, own.Ranks, own.Weights, lane.Threads)
        : null;

    private GroupFit? Fit(IDevice device, int g, ColumnView? drawn, ConcurrentBag<string> lost)
    {
        if ((drawn is null ? groups[g].Estimate : groups[g].Refit(device, drawn, lost)) is not { } first)
            return null;
        var (model, basis) = (Models[g], first.Selector is null ? null : bases[g].Under(first.Ranks).Source);
        return new GroupFit(first, drawn is null ? model.Estimate : model.Refit(device, first.Weights, lost, basis),
            basis ?? model.Problem.Columns, model.Problem.Merged?.CellTotals(first.Weights) ?? first.Weights);
    }

    /// <summary>A group's selection rule, its structure, and its people as rows of W, with identical ones merged.</summary>
    private sealed record GroupFit(FirstStepFit First, ConditionalDistribution Structure, RowSource Columns, ColumnView Weights);
}
