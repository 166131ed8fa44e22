using System.Text.RegularExpressions;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// A covariate that moves the effect: its place, and its values in the device's order less a centre, times a scale.
/// </summary>
internal sealed record Interaction(int Covariate, double[] Values, double Centre, double Scale);

/// <summary>Moffitt (2008): the terms of y = X′β + P·(I′λ + g(P)), and its two-step errors.</summary>
internal sealed partial class SeriesPlan : IMarginalPlan
{
    private const int HighestChosenOrder = 5;

    private readonly ChoiceSample sample;
    private readonly double[] knots;
    private readonly double[] crossValidation = [];
    private readonly int? order;

    public SeriesPlan(FitContext context, ChoiceFit choice, CommonSupport support, InstrumentReview instruments, Ledger ledger)
    {
        (sample, Support) = (choice.Sample, support);
        var (options, weights) = (sample.Options, sample.Weighted.Weights);
        Interactions = [.. InteractedCovariates().Select(j => Interact(j, choice.Means[j]))];
        Y = sample.Upload([sample.Weighted.Model.Outcome.Values]);
        var scratch = (double[])support.P.Clone();
        knots = [.. options.Knots.Select(level =>
            Selection.AtRank(scratch, Math.Max(0, (int)Math.Ceiling((level * scratch.Length) - 1e-9) - 1)))];
        if (options.Method == MarginalTreatmentEffectMethod.Series)
        {
            if (options.Order is null && (knots.Length == 0 || options.CrossValidateOrder))
                crossValidation = CrossValidate(choice);
            order = options.Order ?? (crossValidation.Length > 0 ? Array.IndexOf(crossValidation, crossValidation.Min()) : 1);
        }

        Shape = order is { } chosen ? Spline(chosen) : new NormalShape();
        var fit = new SeriesFit(this, choice, Shape);
        if (!fit.TrySolve(weights) || support.DistinctValues(0, 1) < Shape.Count + 2)
            throw new EstimationException(WhyNotIdentified(fit));
        Pilot = fit.Coefficients;
        var (covariance, scores) = TwoStepErrors(fit, instruments.Influence);
        fit.Report(weights, ledger, covariance);
        Tests =
        [
            .. InstrumentReview.Wald("no_unobserved_heterogeneity", "gamma", covariance, fit.Coefficients,
                fit.FirstShapeColumn..),
            .. InstrumentReview.Wald("no_observed_heterogeneity", "lambda", covariance, fit.Coefficients,
                (sample.Covariates + 1)..fit.FirstShapeColumn),
        ];
        if (!context.UsesMultiplier)
        {
            fit.Regressors.Dispose();
            return;
        }

        // The propensity's own estimates keep their analytic errors.
        fit.Fill(support.P, slope: false, fit.Regressors);
        Scores = scores;
        for (var i = 0; i < ledger.Findings.Count; i++)
            ledger.Findings[i] = ledger.Gradients.ContainsKey(i) ? ledger.Findings[i] : ledger.Findings[i] with { Draw = null };
    }

    public CommonSupport Support { get; }

    public Interaction[] Interactions { get; }

    public EffectShape Shape { get; }

    /// <summary>The sample's coefficients.</summary>
    public double[] Pilot { get; }

    public DeviceMatrix Y { get; }

    public IEnumerable<HypothesisTest> Tests { get; }

    public CoefficientScores? Scores { get; }

    public MarginalDiagnostics Describe(MarginalDiagnostics shared) =>
        shared with { Order = order, CrossValidation = crossValidation, KnotValues = knots };

    public IMarginalFit CreateFit(ChoiceFit choice) => new SeriesFit(this, choice, Shape);

    /// <summary>Spelling apart from case, spaces, backticks and the order of an interaction's parts.</summary>
    private static string Plain(string term) =>
        string.Join(':', Ignored().Replace(term, "").ToUpperInvariant().Split(':').Order(StringComparer.Ordinal));

    /// <summary>Crosses such as a * b stand for their terms, as in a formula.</summary>
    private static IEnumerable<string> Expanded(string listed) => listed.AsSpan().ContainsAny('*', '(') && !listed.Contains('[')
        ? new TermList(Parser.ParseFormula($"y ~ {listed}").Covariates).Terms
            .Select(term => string.Join(':', term.Select(part => part.Label)))
        : [listed];

    [GeneratedRegex(@"[\s`]")]
    private static partial Regex Ignored();

    [GeneratedRegex(@"\[[^\]]*\]")]
    private static partial Regex Level();

    [GeneratedRegex(@"(?:[^+,()`]|`[^`]*`|(?<open>\()|(?<-open>\))|(?(open)[+,]|(?!)))+")]
    private static partial Regex ListedTerm();

    private IEnumerable<int> InteractedCovariates()
    {
        var (terms, all) = (sample.Regressors.Terms, Enumerable.Range(1, sample.Covariates - 1));
        if (sample.Options.Interact is not { } text)
            return all;
        static bool Names(string wanted, string column) =>
            Plain(wanted) == Plain(column) || Plain(wanted) == Plain(Level().Replace(column, ""));
        var listed = ListedTerm().Matches(text).SelectMany(match => Expanded(match.Value.Trim())).ToList();
        OptionChecks.Require(listed.Count > 0, "--interact is empty; give covariates joined by +, or 1 for none.");
        var covariates = sample.Weighted.Model.Covariates.Columns.Skip(1).Select(column => column.Name).ToList();
        if (listed.Find(wanted => wanted != "1" && !covariates.Exists(column => Names(wanted, column))) is { } unknown)
        {
            throw new InputException($"--interact names {Wording.Quote(unknown)}, which is not a term of the covariates; "
                + $"give 1 for none{(covariates.Count > 0 ? $", or choose from {Wording.List(covariates)}" : "")}.");
        }

        return all.Where(j => listed.Exists(wanted => Names(wanted, terms[j])));
    }

    private Interaction Interact(int covariate, double mean)
    {
        var (column, values) = (sample.Design.Originals[covariate], new double[sample.Rows]);
        for (var row = 0; row < values.Length; row++)
            values[row] = (column.Values[sample.Weighted.Host.HostRow(row)] - mean) * column.Scale;
        return new Interaction(covariate, values, mean, column.Scale);
    }

    private SplineShape Spline(int degree) => new(degree, knots, sample.Options.Knots, Support.P.Min(), Support.P.Max());

    /// <summary>
    /// The orders are nested, so one fit gives them all. Those that the propensity cannot identify are left off.
    /// </summary>
    private double[] CrossValidate(ChoiceFit choice)
    {
        var highest = Math.Clamp(Support.DistinctValues(0, 1) - 2 - knots.Length, 0, HighestChosenOrder);
        var fit = new SeriesFit(this, choice, Spline(highest));
        using var regressors = fit.Regressors;
        fit.TrySolve(sample.Weighted.Weights);
        var first = regressors.Columns - highest - 1;
        return [.. SplineKnots.NestedErrors(sample.Weighted, regressors, Y)[first..].TakeWhile((_, j) =>
            j == 0 || !fit.Gram.IsDropped(first + j))];
    }

    private string WhyNotIdentified(SeriesFit fit)
    {
        var distinct = Support.DistinctValues(0, 1);
        if (distinct < Shape.Count + 2)
        {
            return $"The propensity has only {Wording.Count(distinct, "distinct value")}, and this model needs "
                + $"{Shape.Count + 2}; "
                + "use --method series with a lower --order and fewer --knots, or an instrument with more values.";
        }

        var dropped = Enumerable.Range(0, fit.Gram.Size).First(fit.Gram.IsDropped) - sample.Covariates - 1;
        return dropped >= 0 && dropped < Interactions.Length
            ? $"The propensity does not vary enough given the covariates to tell how "
                + $"{Wording.Quote(sample.Regressors.Terms[Interactions[dropped].Covariate])} "
                + "moves the effect; leave it out of --interact."
            : "The propensity has too few distinct values given the covariates for this model; lower --order, or use fewer "
                + "--knots or --interact terms.";
    }

    /// <summary>Newey and McFadden: s = wRe + (Σ w ṗ (Ṙe - R·Ṙ′b) R_P′)·IF.</summary>
    private (Sandwich? Covariance, CoefficientScores Scores) TwoStepErrors(SeriesFit fit, PropensityInfluence influence)
    {
        var (weighted, device, r, size) = (sample.Weighted, sample.Weighted.Device, fit.Regressors, fit.Regressors.Columns);
        using var slopes = device.Allocate(sample.Rows, size);
        device.Upload([.. Enumerable.Repeat(new HostColumn(Support.P, Scale: 0), sample.Covariates)], null,
            slopes.Slice(0, sample.Covariates));
        fit.Fill(Support.P, slope: true, slopes);
        double[] fitted = Combined(r), marginal = Combined(slopes), y = weighted.Download(Y);

        var residuals = weighted.Upload(row => y[row] - fitted[row]);
        using var ofSlopes = sample.Propensity.Column(at => weighted.WeightAt(at.Row) * at.Slope * (y[at.Row] - fitted[at.Row]));
        using var ofRegressors = sample.Propensity.Column(at => weighted.WeightAt(at.Row) * at.Slope * marginal[at.Row]);
        var correction = influence.Correction(device, slopes, RowWeights.Of(ofSlopes));
        Dense.AddScaled(correction.Loadings, -1, influence.Correction(device, r, RowWeights.Of(ofRegressors)).Loadings);

        var inverse = new double[size * size];
        Dense.SetIdentity(inverse, size);
        for (var j = 0; j < size; j++)
            fit.Gram.Solve(inverse.AsSpan(j * size, size));
        var meat = Sandwich.Meat(device, new RowScores(r, weighted.Weights.Times(residuals), correction), weighted.Clusters);
        return (Sandwich.Of(inverse, meat, size), new CoefficientScores(r, residuals, correction, inverse));

        double[] Combined(DeviceMatrix columns)
        {
            using var result = device.Allocate(sample.Rows, 1);
            device.Predict(new Probabilities(columns, Link.Identity, null, fit.Coefficients), sample.AllRows, result);
            return weighted.Download(result);
        }
    }
}
