using System.Collections.Concurrent;
using Ogive.Data;
using Ogive.Kernels;

namespace Ogive.Estimators;

/// <summary>One group's rows whose outcome is modelled, and the control function that their selection gives them.</summary>
internal sealed class OutcomeSample
{
    private readonly int[] members;

    /// <summary>
    /// Fits the first step. <paramref name="members"/> are the group's rows, and the weights are the whole sample's.
    /// </summary>
    public OutcomeSample(FitContext context, IDevice device, ModelSample sample, string? name, int[] members, double[] weights,
        ControlFunctionOptions options)
    {
        var selector = Selector.Of(sample)?.Take(members);
        var places = Enumerable.Range(0, members.Length)
            .Where(i => selector is null || Selector.RevealsOutcome(selector.Values[i], options)).ToArray();
        (Name, this.members, Modelled) = (name, members, Rows.Take(members, places));
        (Outcome, Weights) = (Rows.Take(sample.Outcome.Values, Modelled), Rows.Take(weights, Modelled));
        if (!(Weights.Sum() > 0))
            throw NoOne(selector, options, hasRows: places.Length > 0);
        Sorted = new SortedColumn(Outcome);
        if (selector is null)
            return;

        var regressors = ControlBasis.OfSelector(sample.Covariates, sample.Instruments);
        var stream = new SplitMix(options.Seed);
        Control = new ControlFunction(context, device, regressors, members, selector, places, Rows.Take(weights, members),
            options, seed: unchecked((long)stream.NextBits() + members[0]));
        Estimate = new FirstStepFit(Weights, Control.Model.Estimate, Control.Ranks(Control.Model.Estimate));
    }

    public string? Name { get; }

    /// <summary>The sample's rows that are selected and not trimmed.</summary>
    public int[] Modelled { get; }

    public double[] Outcome { get; }

    public SortedColumn Sorted { get; }

    public double[] Weights { get; }

    /// <summary>Null without a selector.</summary>
    public ControlFunction? Control { get; }

    public FirstStepFit Estimate
    {
        get => field ?? new FirstStepFit(Weights, null, []);
        private init;
    }

    /// <summary>The first step's model under this group's name, if there is one.</summary>
    public List<(string? Group, ThresholdModel Model)> SelectorModels => Control is null ? [] : [(Name, Control.Model)];

    public GroupDiagnostics Diagnostics => new()
    {
        Group = Name,
        Rows = members.Length,
        OutcomeRows = Modelled.Length,
        SelectedShare = Control?.SelectedShare,
        ControlThresholds = Control?.Model.Problem.Thresholds.Length,
    };

    /// <summary>The first step under a draw's weights for the whole sample. Null if no modelled row has any.</summary>
    public FirstStepFit? Refit(IDevice device, double[] weights, ConcurrentBag<string> lost)
    {
        var own = Rows.Take(weights, Modelled);
        if (!own.AsSpan().ContainsAnyExcept(0))
            return null;
        var fit = Control?.Model.Refit(device, Rows.Take(weights, members), lost);
        return new FirstStepFit(own, fit, fit is null ? [] : Control?.Ranks(fit) ?? []);
    }

    private InputException NoOne(DesignColumn? selector, ControlFunctionOptions options, bool hasRows)
    {
        var lack = selector is null ? "no row with a positive weight"
            : $"no selected row{(hasRows ? " with a positive weight" : "")}: none has an outcome and "
                + $"{Wording.Quote(selector.Name)} above {Wording.Number(options.Censor)}"
                + (options.Trim is { } trim ? $" and at most {Wording.Number(trim)}" : "");
        return new InputException(Name is null
            ? $"The sample has {lack}; check the selector."
            : $"The group {Wording.Quote(Name)} has {lack}; leave it out with --where.");
    }
}

/// <summary>The modelled rows' weights and, with a selector, its distribution and their ranks V in it.</summary>
internal sealed record FirstStepFit(double[] Weights, ConditionalDistribution? Selector, double[] Ranks);
