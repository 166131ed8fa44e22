using Ogive.Data;

namespace Ogive.Estimators;

/// <summary>
/// A binary treatment's effect along the unobserved resistance to it, and the averages and distributions that follow.
/// </summary>
public static class MarginalTreatmentEffects
{
    // The most columns of one number a row that any step keeps beside the design.
    private const int WorkingColumns = 4;

    /// <summary>Fits a model such as <c>lwage ~ exper + black | college ~ distance + tuition</c>.</summary>
    /// <exception cref="InputException">The formula, an option or the data is at fault.</exception>
    /// <exception cref="EstimationException">The model cannot be estimated from this data.</exception>
    public static EstimationResult Fit(Table table, string formula, MarginalTreatmentEffectOptions? options = null,
        IProgress<DrawProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        options = MarginalOptionChecks.Resolve(options ?? new MarginalTreatmentEffectOptions());
        var splines = SplineKnots.Choose(table, formula, options, cancellationToken);
        var estimation = new Estimation(table, new SampleRequest(formula) { Knots = splines }, options, progress,
            cancellationToken);
        estimation.FitEachSample((context, model) => Fit(context, model, options, splines),
            options.TrimPropensity is not { } trim ? null
                : (context, model) => new ChoiceSample(context, model, options).Propensity.RowsInside(trim));

        // Where groups chose differently, only choosing again repeats the result.
        T? Shared<T>(Func<MarginalDiagnostics, T?> choice)
            where T : struct => estimation.Diagnostics.Select(each => each.Marginal).OfType<MarginalDiagnostics>()
                .Select(choice).Distinct().ToList() is [var only] ? only : null;
        var order = Shared(each => each.Order);
        var resolved = options with
        {
            Order = order,
            CrossValidateOrder = options.CrossValidateOrder && order is null,
            Bandwidth = Shared(each => each.Bandwidth),
            RobinsonBandwidth = Shared(each => each.RobinsonBandwidth),
        };
        return estimation.Finish("mte", resolved, estimation.Frame.Samples[0].Endogenous?.Columns[0].Name);
    }

    /// <summary>
    /// Fits plain arrays. The covariates' terms are named x1, x2 and so on, and the instruments' z1, z2 and so on.
    /// </summary>
    /// <inheritdoc cref="Fit(Table, string, MarginalTreatmentEffectOptions?, IProgress{DrawProgress}?, CancellationToken)"
    ///     path="/exception"/>
    public static EstimationResult FitArrays(double[] outcome, IReadOnlyList<double[]> covariates, double[] treatment,
        IReadOnlyList<double[]> instruments, double[]? weights = null, MarginalTreatmentEffectOptions? options = null,
        IProgress<DrawProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        var model = new ArrayModel(outcome, covariates);
        model.AddTreatment(treatment, instruments);
        options = model.AddWeights(weights, options ?? new MarginalTreatmentEffectOptions());
        return Fit(model.Table, model.Formula, options, progress, cancellationToken);
    }

    private static SampleFit Fit(FitContext context, ModelSample model, MarginalTreatmentEffectOptions options, int? splines)
    {
        var sample = new ChoiceSample(context, model, options);
        Limits.RequireMemory(sample.Rows, WorkingColumns, "The model", "use fewer rows");
        sample.Regressors.WarnOfCollinearTerms(context.Warnings);
        var choice = new ChoiceFit(sample, context.Device);
        choice.Evaluate(sample.Propensity.Fitted, sample.Weighted.Weights);
        var support = new CommonSupport(choice, context.Warnings);
        var instruments = new InstrumentReview(choice, context.Warnings);
        var ledger = new Ledger();
        choice.Report(ledger, instruments);
        IMarginalPlan plan = options.Method == MarginalTreatmentEffectMethod.LocalIv
            ? new LocalIvPlan(context, choice, support, instruments, ledger)
            : new SeriesPlan(context, choice, support, instruments, ledger);
        support.WarnOfExtrapolation(ledger.Findings, context.Warnings);

        var diagnostics = new Diagnostics
        {
            CollinearTerms = sample.Regressors.CollinearTerms,
            Marginal = plan.Describe(instruments.Describe(support.Describe())) with { SplineKnots = splines },
        };
        return new SampleFit(sample.Weighted, ledger.Findings, diagnostics, () => context.UsesMultiplier
            ? new ScoreDraws(ledger, plan.Scores ?? throw new InvalidOperationException("The method has no scores."),
                sample.Weighted)
            : new MarginalDraws(choice, plan, ledger.Findings.Count))
        {
            Tests = [.. instruments.Tests, .. plan.Tests],
        };
    }
}
