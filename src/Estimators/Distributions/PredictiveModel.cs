using System.Collections.Concurrent;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A distribution regression and a least-squares fit that serve to predict. It keeps no rows on the device.</summary>
internal sealed class PredictiveModel : ThresholdModel
{
    public PredictiveModel(FitContext context, IDevice device, DesignRows design, WeightedColumn outcome, double[] thresholds,
        Link link)
        : base(context, device, design, outcome, thresholds, link, everyCurvature: false)
    {
        using var sample = new ThresholdSample(device, Problem, outcome.Weights);
        Estimate = Describe(Pilot, sample.LeastSquares().Coefficients, free: null);
        Problem.ReleaseRows();
    }

    public ConditionalDistribution Estimate { get; }

    /// <summary>
    /// A draw's fit, on its own columns if they vary. The terms that it leaves unidentified go into <paramref name="lost"/>.
    /// </summary>
    public ConditionalDistribution Refit(IDevice device, ColumnView weights, ConcurrentBag<string> lost,
        RowSource? columns = null)
    {
        using var sample = new ThresholdSample(device, Problem, weights, columns);
        var (mean, gram) = sample.LeastSquares();
        var free = gram.Rank < gram.Size ? new FreeDirections(Problem, gram) : null;
        foreach (var column in free?.Columns ?? [])
            lost.Add(Names[column]);
        return Describe(ThresholdSolver.Refit(sample, Pilot), mean, free);
    }

    private ConditionalDistribution Describe(ThresholdFits fits, double[] mean, FreeDirections? free) =>
        new(fits, Problem.Link, Problem.ToGiven(fits.Coefficients), Problem.ToGiven(mean), free);
}
