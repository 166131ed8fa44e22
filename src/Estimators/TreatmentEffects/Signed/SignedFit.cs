using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Abadie, Angrist and Imbens (1998): the minimum of Σ wκρ(y - W′b), with κ negative where D differs from Z.</summary>
internal sealed class SignedFit : IComplierFit
{
    private readonly ComplierSample sample;
    private readonly ProjectedWeights projected;
    private readonly ComplierScores scores;
    private readonly ConditionalEffects effects;
    private readonly SearchDiagnostics[] searches;

    /// <summary>If D is Z in every row then κ is 1, whatever the weights, and this is plain quantile regression.</summary>
    private readonly bool isConvex;
    private QuantileRefits? convexRefits;

    /// <summary><paramref name="plain"/> holds the plain quantile regressions, which are the first starts.</summary>
    public SignedFit(ComplierProfile profile, QuantileTreatmentEffectOptions options, QuantileFit[] plain)
    {
        sample = profile.Sample;
        var taus = Array.ConvertAll(plain, static fit => fit.Tau);
        projected = new ProjectedWeights(sample, profile.Propensity, options);
        scores = new ComplierScores(profile, taus, projected: null);
        isConvex = sample.EveryoneComplies;
        (var fits, searches) = isConvex
            ? (plain, Array.ConvertAll(taus, static tau => new SearchDiagnostics(tau, 1, 1, isGlobal: true)))
            : Search(plain, taus, scores.Weights, options.Seed);
        effects = new ConditionalEffects(profile,
            new QuantileCurve(sample.Weighted, sample.Problem, fits, scores.Weights, sample.Weighted.Total, scores,
                isSigned: !isConvex));
    }

    public int Width => effects.Width;

    public Diagnostics Report(FitContext context, List<Finding> findings, ComplierDiagnostics compliers)
    {
        effects.Report(context, findings);
        if (!isConvex)
        {
            var starts = searches.Select(
                search => $"{search.StartsAtBest} of {search.Starts} at tau = {Wording.Number(search.Tau)}");
            context.Warnings.Add(Array.TrueForAll(searches, static search => search.IsGlobal)
                ? "The signed objective is not convex, but this sample is small enough to rule out a merely local minimum."
                : "The signed objective is not convex, so its minimum may be local. The starts that reached the best value were "
                    + $"{Wording.List([.. starts])}; another --seed tries others.");
        }

        var negative = searches.Where((_, t) => effects.Curve.Objectives[t] < 0).Select(search => Wording.Number(search.Tau))
            .ToArray();
        if (!isConvex && negative.Length > 0)
        {
            context.Warnings.Add($"The signed objective is negative at tau = {Wording.List(negative)}, which no population of "
                + "compliers can give: they are too few for this model, or the instrument's assumptions fail.");
        }

        return new Diagnostics
        {
            NonUniqueTau = effects.Curve.NonUniqueTau,
            Compliers = projected.Describe(compliers) with { Searches = searches },
        };
    }

    public IDrawPlan PlanMultiplier() => effects.PlanMultiplier();

    public Func<IDevice, int, EffectRefit> PlanRefits()
    {
        convexRefits = isConvex ? effects.Curve.PlanRefits() : null;
        if (!isConvex)
            scores.FreeColumns();
        return (lane, mostDraws) =>
        {
            var convex = convexRefits is null ? null : new QuantileRefitter(lane, convexRefits, mostDraws);
            var descent = new SignedDescent(lane, sample.Problem);
            return (draws, block) =>
            {
                convex?.Solve(draws.Weights, block.Values, block.Stride);
                var weights = draws.Weights.Times(draws.Compliers.Values(draws.Weights.Count));
                for (var k = 0; convex is null && k < weights.Count; k++)
                    block.Failures[k] ??= Refit(descent, weights.Member(k), block[k]);
                effects.CompleteDraws(draws, block);
            };
        };
    }

    public void Calibrate(IDevice device) => convexRefits?.Calibrate(device);

    private (QuantileFit[] Fits, SearchDiagnostics[] Searches) Search(QuantileFit[] plain, double[] taus, RowWeights weights,
        long seed)
    {
        var (device, problem, axes) = (sample.Weighted.Device, sample.Problem, new TermAxes(sample));
        axes.RequireBounded(taus, weights);
        var near = problem.Solve(device, taus, projected.Weights, projected.Total);
        projected.Weights.Stored?.Dispose();
        RestartSearch[] restarts =
            [.. taus.Select((tau, t) => new RestartSearch(problem, axes, tau, seed, [plain[t].Whitened, near[t].Whitened]))];
        RestartSearch.Run(device, problem, weights, restarts);
        if (EveryEdge.IsAffordable(sample.Weighted.Rows, problem.Columns))
        {
            RequireBounded();
            Lanes.ForEach(device, restarts.Length, (lane, t) => restarts[t].SearchEveryEdge(lane, weights));
        }

        RequireBounded();
        return (Array.ConvertAll(restarts, search => problem.FitAt(device, search.Tau, search.Best.Vertex)),
            Array.ConvertAll(restarts, static search => search.Diagnostics));

        void RequireBounded()
        {
            if (Array.Find(restarts, static search => search.Best.IsUnbounded) is { } search)
                throw axes.Unbounded(search.Tau, weights, search.Best.Edges[0]);
        }
    }

    /// <summary>One descent for each quantile, from the point estimate. Returns the cause if the draw fails.</summary>
    private string? Refit(SignedDescent descent, in RowWeights weights, Span<double> coefficients)
    {
        var (fits, p) = (effects.Curve.Fits, sample.Design.Columns);
        var minima = descent.From(weights,
            Array.ConvertAll(fits, static fit => new SignedStart(fit.Tau, fit.Whitened, fit.Whitened)));
        for (var t = 0; t < fits.Length; t++)
        {
            var minimum = descent.Confirm(fits[t].Tau, weights, minima[t]);
            if (minimum.IsUnbounded)
                return "the signed objective was unbounded below";
            sample.Problem.CoefficientsAt(minimum.Vertex, coefficients.Slice(t * p, p));
        }

        return null;
    }
}
