using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A distribution regression with named terms, fitted to the sample and ready for draws.</summary>
internal class ThresholdModel
{
    /// <summary>Errors of the coefficients need <paramref name="everyCurvature"/>.</summary>
    public ThresholdModel(FitContext context, IDevice device, DesignRows design, WeightedColumn outcome, double[] thresholds,
        Link link, bool everyCurvature)
    {
        var p = design.Names.Length;
        OptionChecks.Require(p > 0, "The formula has no terms; keep the intercept or add a covariate.");
        Limits.RequireBytes(sizeof(double) * (double)p * ((2.0 * thresholds.Length * p) + (2.0 * design.Source.Rows)),
            "The distribution regression", "use fewer thresholds or terms");
        Names = design.Names;
        Problem = new ThresholdProblem(device, design.Source, design.HasIntercept, outcome.Values, thresholds, link,
            outcome.Weights, design.Varies, context.Cancellation);
        Terms = Array.ConvertAll(Problem.Design.Kept, j => Names[j]);
        using var sample = new ThresholdSample(device, Problem, outcome.Weights);
        Pilot = ThresholdSolver.Fit(sample, everyCurvature);
    }

    public ThresholdProblem Problem { get; }

    /// <summary>The terms that were kept.</summary>
    public string[] Terms { get; }

    public IEnumerable<string> CollinearTerms => Names.Except(Terms);

    public ThresholdFits Pilot { get; }

    protected string[] Names { get; }

    /// <summary>The terms along which the likelihood has no maximum at some threshold.</summary>
    public IEnumerable<string> SeparatedTerms()
    {
        var (partly, wholly) = (new HashSet<string>(), false);
        foreach (var curvature in Pilot.Curvatures.OfType<Cholesky>().Where(curvature => curvature.Rank < Terms.Length))
        {
            // When every row is predicted perfectly, no term is more to blame than another.
            var involved = Problem.Undetermined(curvature);
            wholly |= curvature.Rank == 0;
            partly.UnionWith(Terms.Where((_, j) => involved[j] && curvature.Rank > 0));
        }

        var blamed = Array.FindAll(Terms, term => partly.Contains(term) || (wholly && partly.Count == 0));
        return blamed.Length > 1 ? blamed.Where(term => term != Design.InterceptName) : blamed;
    }
}

/// <summary>A model under its group's name, if there are groups.</summary>
internal sealed record GroupModel(string? Group, ThresholdModel Model);
