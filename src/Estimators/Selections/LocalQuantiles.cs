using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// Exact quantile regressions on W. Each draw has a new V and so a new design, which leaves no fit to start from.
/// </summary>
/// <param name="Coefficients">For each tau, one for every column of W, with zero for a collinear one.</param>
/// <param name="NonUniqueTau">Where several coefficient vectors reach the minimum.</param>
internal sealed record LocalQuantiles(double[][] Coefficients, double[] NonUniqueTau)
{
    public static LocalQuantiles Fit(IDevice device, DesignRows basis, ColumnView outcome, ColumnView weights, double[] taus,
        CancellationToken cancellation)
    {
        using var placed = new PlacedWeights(device, weights);
        var (rowWeights, total) = (placed.Weights, weights.Sum());
        var design = WhitenedDesign.Create(device, weights.AsSample(), basis.Source, basis.HasIntercept, rowWeights, total,
            spareColumns: 1);
        using var storage = design.Storage;
        var problem = new QuantileProblem(device, design, outcome.ToArray(), storage.Column(design.Columns), cancellation);
        try
        {
            var fits = problem.Solve(device, taus, rowWeights, total);
            return new(Array.ConvertAll(fits, Spread), [.. fits.Where(fit => !fit.IsUnique).Select(fit => fit.Tau)]);
        }
        finally
        {
            for (var sample = problem.Sample; sample is not null; sample = sample.Probe)
                sample.Data.Jitter.Dispose();
        }

        double[] Spread(QuantileFit fit)
        {
            var coefficients = new double[basis.Names.Length];
            for (var j = 0; j < design.Columns; j++)
                coefficients[design.Kept[j]] = fit.Coefficients[j];
            return coefficients;
        }
    }
}
