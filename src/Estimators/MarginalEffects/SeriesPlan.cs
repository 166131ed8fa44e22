using System.Text.RegularExpressions;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Moffitt (2008): the terms of y = X′β + P·(I′λ + g(P)), and its two-step errors.</summary>
internal sealed partial class SeriesPlan : IMarginalPlan
{
    private const int HighestChosenOrder = 5;
    private const double LeastFreedom = 1e-8;

    private readonly ChoiceSample sample;
    private readonly Interaction[] interactions;
    private readonly SeriesTerms terms;
    private readonly double[] knots;
    private readonly double[] crossValidation = [];
    private readonly int? order;

    public SeriesPlan(FitContext context, ChoiceFit choice, CommonSupport support, InstrumentReview instruments, Ledger ledger)
    {
        (sample, Support) = (choice.Sample, support);
        var (options, weights) = (sample.Options, sample.Weighted.Weights);
        interactions =
            [.. InteractedCovariates().Select(j => new Interaction(j, choice.Means[j], sample.Design.Originals[j].Scale))];
        var p = options.Knots.Count > 0 ? sample.Fetch(choice.Begin(sample.AllRows, RowWeights.Unit).P) : [];
        knots = [.. options.Knots.Select(level =>
            Selection.AtRank(p, Math.Max(0, (int)Math.Ceiling((level * p.Length) - 1e-9) - 1)))];
        if (options.Method == MarginalTreatmentEffectMethod.Series)
        {
            if (options.Order is null && (knots.Length == 0 || options.CrossValidateOrder))
                crossValidation = CrossValidate(choice);
            order = options.Order ?? (crossValidation.Length > 0 ? Array.IndexOf(crossValidation, crossValidation.Min()) : 1);
        }

        terms = new SeriesTerms(choice, interactions, order is { } chosen ? Spline(chosen) : new NormalShape());
        var fit = new SeriesFit(this, choice, terms);
        if (!fit.TryFitSample() || support.DistinctValues(0, 1) < terms.Shape.Count + 2)
            throw new EstimationException(WhyNotIdentified(fit));
        Pilot = fit.Coefficients;
        var (covariance, scores) = TwoStepErrors(choice, fit, instruments.Influence);
        fit.Report(weights, ledger, covariance);
        Tests =
        [
            .. InstrumentReview.Wald("no_unobserved_heterogeneity", "gamma", covariance, fit.Coefficients,
                terms.FirstShapeColumn..),
            .. InstrumentReview.Wald("no_observed_heterogeneity", "lambda", covariance, fit.Coefficients,
                (sample.Covariates + 1)..terms.FirstShapeColumn),
        ];
        if (!context.UsesMultiplier)
            return;

        // The propensity's own estimates keep their analytic errors.
        Scores = scores;
        for (var i = 0; i < ledger.Findings.Count; i++)
            ledger.Findings[i] = ledger.Gradients.ContainsKey(i) ? ledger.Findings[i] : ledger.Findings[i] with { Draw = null };
    }

    public CommonSupport Support { get; }

    /// <summary>The sample's coefficients.</summary>
    public double[] Pilot { get; }

    public IEnumerable<HypothesisTest> Tests { get; }

    public CoefficientScores? Scores { get; }

    public MarginalDiagnostics Describe(MarginalDiagnostics shared) =>
        shared with { Order = order, CrossValidation = crossValidation, KnotValues = knots };

    public IMarginalFit CreateFit(ChoiceFit choice) => new SeriesFit(this, choice, terms);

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
        var (names, all) = (sample.Regressors.Terms, Enumerable.Range(1, sample.Covariates - 1));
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

        return all.Where(j => listed.Exists(wanted => Names(wanted, names[j])));
    }

    private SplineShape Spline(int degree) =>
        new(degree, knots, sample.Options.Knots, Support.Extremes.Least, Support.Extremes.Most);

    /// <summary>
    /// Each order's mean squared leave-one-out error. The orders are nested, so on orthonormal columns their fits and
    /// leverages are running sums. Those that the propensity cannot identify are left off.
    /// </summary>
    private double[] CrossValidate(ChoiceFit choice)
    {
        var orders = 1 + Math.Clamp(Support.DistinctValues(0, 1) - 2 - knots.Length, 0, HighestChosenOrder);
        var widest = new SeriesTerms(choice, interactions, Spline(orders - 1));
        var (fit, size) = (new SeriesFit(this, choice, widest), widest.Count);
        fit.TryFitSample();
        double[] coefficients = [.. fit.Moments], errors = new double[orders];
        fit.Gram.SolveLower(coefficients);
        double[] Leading(Func<int, double> factor) => [.. Enumerable.Range(0, orders * size)
            .Select(at => at % size <= size - orders + (at / size) ? factor(at % size) : 0)];

        var (program, (columns, _)) = (choice.Program, widest.At(choice.Begin(sample.AllRows, sample.Weighted.Weights).P));
        var (q, y) = (program.Combine(columns.Slice(0, size), fit.Gram.LowerInverse(), size), columns.Column(size));
        var residuals = y - program.Combine(q, Leading(j => coefficients[j]), orders);
        var freedoms = 1 - (program.Weights * program.Combine(q * q, Leading(_ => 1), orders));

        // A row that fits itself alone is predicted as zero.
        var misses = sample.Weighted.IfWeighted(program.Constant(LeastFreedom).IfBelow(freedoms, residuals / freedoms, y));
        program.AddSums(program.Weights, misses * misses, errors);
        program.Run();
        Dense.Scale(errors, 1 / sample.Weighted.Total);
        return [.. errors.TakeWhile((_, j) => j == 0 || !fit.Gram.IsDropped(size - orders + j))];
    }

    private string WhyNotIdentified(SeriesFit fit)
    {
        var distinct = Support.DistinctValues(0, 1);
        if (distinct < terms.Shape.Count + 2)
        {
            return $"The propensity has only {Wording.Count(distinct, "distinct value")}, and this model needs "
                + $"{terms.Shape.Count + 2}; "
                + "use --method series with a lower --order and fewer --knots, or an instrument with more values.";
        }

        var dropped = Enumerable.Range(0, fit.Gram.Size).First(fit.Gram.IsDropped) - sample.Covariates - 1;
        return dropped >= 0 && dropped < interactions.Length
            ? $"The propensity does not vary enough given the covariates to tell how "
                + $"{Wording.Quote(sample.Regressors.Terms[interactions[dropped].Covariate])} "
                + "moves the effect; leave it out of --interact."
            : "The propensity has too few distinct values given the covariates for this model; lower --order, or use fewer "
                + "--knots or --interact terms.";
    }

    /// <summary>Newey and McFadden: s = wRe + (Σ w ṗ (Ṙe - R·Ṙ′b) R_P′)·IF.</summary>
    private (Sandwich Covariance, CoefficientScores Scores) TwoStepErrors(ChoiceFit choice, SeriesFit fit,
        PropensityInfluence influence)
    {
        var (weighted, size) = (sample.Weighted, terms.Count);
        double[] toResidual = [.. fit.Coefficients.Select(b => -b), 1], derivatives = influence.NewDerivatives(size);
        var (rows, program) = (choice.Begin(sample.AllRows, weighted.Weights), choice.Program);
        var (columns, slopes) = terms.At(rows.P);
        var residual = sample.Weighted.IfWeighted(program.Combine(columns, toResidual));
        var fall = sample.Weighted.IfWeighted(program.Combine(slopes, toResidual.AsMemory(sample.Covariates)));
        influence.AddDerivatives(rows.Slope,
            program.Join(sample.X(program) * fall, (terms.Effects(columns) * fall) + (slopes * residual)), derivatives);
        program.Run();

        var (loadings, products) = (influence.Loadings(derivatives), new ScoreProducts(weighted, size));
        products.Add(Scores(program.Begin(sample.AllRows, weighted.Weights)));
        program.Run();
        var inverse = new double[size * size];
        Dense.SetIdentity(inverse, size);
        for (var j = 0; j < size; j++)
            fit.Gram.Solve(inverse.AsSpan(j * size, size));
        return (Sandwich.Of(inverse, products.Meat(), size), new CoefficientScores(size, Scores, inverse));

        RowValues Scores(RowProgram begun)
        {
            var (own, _) = terms.At(choice.In(begun).P);
            return (own.Slice(0, size) * sample.Weighted.IfWeighted(begun.Combine(own, toResidual)))
                + influence.Correction(begun, loadings);
        }
    }
}
