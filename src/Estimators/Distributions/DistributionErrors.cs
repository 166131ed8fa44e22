using System.Runtime.CompilerServices;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The analytic errors of a distribution regression.</summary>
internal static class DistributionErrors
{
    private const int MostThresholdsAtOnce = 12;
    private const int MostProductsAtOnce = 1 << 20;

    /// <summary>The sandwich's errors at each fitted threshold. Separating directions are held at their limits.</summary>
    public static double[]?[] OfCoefficients(WeightedSample sample, ThresholdModel model, ColumnView weights)
    {
        var (problem, fits, p, device) = (model.Problem, model.Pilot, model.Terms.Length, sample.Device);
        var (source, outcome, cuts) = ((RowSource?)null, problem.Outcome, problem.Thresholds);
        if (problem.Merged is { } merged && sample.Clusters is null)
        {
            // The rows of a slot have equal scores but for their weights, so one row can carry the root of the summed squares.
            (source, weights) = (problem.Columns.Take(merged.CellOfSlot), RootsOfSquares(weights, merged));
            outcome = ColumnView.Of([.. cuts, Math.BitIncrement(cuts[^1])]).Take(merged.BinOfSlot);
        }
        else if (problem.Merged is { } cells)
        {
            source = problem.Columns.Take(cells.CellOfSlot).Take(cells.SlotOfRow);
        }

        using var expanded = problem.WhitenAnew(device, source);
        using var stored = outcome.Upload(device);
        using var placed = new PlacedWeights(device, weights);
        var models = new ThresholdModels(expanded ?? problem.Design.X, problem.Link, stored, HoldsShares: false);
        var (errors, gradients) = (new double[]?[cuts.Length], problem.Design.OriginalGradients(p, p));

        // Sums within clusters take a column of slopes and a matrix for each lane.
        var lanes = sample.Clusters is not { } clusters ? device.Threads
            : Lanes.Affordable(device, sample.Rows, 1 + ((double)p * clusters.Count / sample.Rows));
        var size = sample.Clusters is null ? Math.Clamp(MostProductsAtOnce / (p * p), 1, MostThresholdsAtOnce) : 1;
        var rounds = 1 + ((cuts.Length - 1) / (size * lanes));
        Lanes.ForEach(device, lanes, (lane, job) =>
        {
            using var slopes = sample.Clusters is null ? (DeviceMatrix?)null : lane.Allocate(sample.Rows, 1);
            var meats = new double[size * p * p];
            for (long batch = job; batch < rounds * lanes; batch += lanes)
            {
                problem.Cancellation.ThrowIfCancellationRequested();
                var first = (int)(batch * cuts.Length / (rounds * lanes));
                var own = cuts.AsSpan(first..(int)((batch + 1) * cuts.Length / (rounds * lanes)));
                if (own.IsEmpty)
                    continue;
                if (slopes is { } column)
                {
                    lane.ThresholdSlopes(models, own, fits[first], column);
                    meats = Sandwich.Meat(lane, new RowScores(models.X, placed.Weights.Times(column)), sample.Clusters);
                }
                else
                {
                    lane.ThresholdScoreProducts(models, own, fits.Coefficients.AsSpan(first * p), placed.Weights, meats);
                }

                for (var k = 0; k < own.Length; k++)
                {
                    if (fits.Curvatures[first + k] is { } bread)
                        errors[first + k] = StandardErrors(gradients, bread, meats.AsSpan(k * p * p));
                }
            }
        });
        return errors;
    }

    /// <summary>The errors of the empirical distribution function, whose scores are w (1{y ≤ t} - F)/Σ w.</summary>
    public static double[] OfShares(WeightedSample sample, ThresholdModel model, ColumnView weights)
    {
        var (problem, shares, clusters) = (model.Problem, model.Pilot.Shares, sample.Model.Clusters);
        var bins = problem.Merged is { } merged ? Rows.Take(problem.Bins, merged.SlotOfRow) : problem.Bins;
        var (correction, total) = (clusters is null ? 1 : clusters.Count / (clusters.Count - 1.0), weights.Sum());

        // Σ (below - F total)² over units, from what each bin adds to Σ below² and to Σ below total.
        var (squares, products) = (new double[shares.Length + 1], new double[shares.Length + 1]);
        if (clusters is null)
        {
            for (var row = 0; row < bins.Length; row++)
                products[bins[row]] = squares[bins[row]] += weights[row] * weights[row];
        }
        else
        {
            var (totals, below) = (weights.Totals(clusters.Codes, clusters.Count), LargeArrays.Zeros(clusters.Count));
            foreach (var row in MergedRows.InOrderOf(bins, shares.Length + 1))
            {
                var (unit, weight) = (clusters.Codes[row], weights[row]);
                squares[bins[row]] += weight * ((2 * below[unit]) + weight);
                products[bins[row]] += weight * totals[unit];
                below[unit] += weight;
            }
        }

        for (var t = 1; t < squares.Length; t++)
            (squares[t], products[t]) = (squares[t] + squares[t - 1], products[t] + products[t - 1]);
        var errors = new double[shares.Length];
        for (var t = 0; t < shares.Length; t++)
        {
            var sum = squares[t] - (2 * shares[t] * products[t]) + (shares[t] * shares[t] * squares[^1]);
            errors[t] = model.Pilot.IsConstant(t) ? 0 : Math.Sqrt(correction * Math.Max(0, sum)) / total;
        }

        return errors;
    }

    private static ColumnView RootsOfSquares(ColumnView weights, MergedRows merged)
    {
        var roots = LargeArrays.Zeros(merged.CellOfSlot.Length);
        for (var row = 0; row < weights.Count; row++)
            roots[merged.SlotOfRow[row]] += weights[row] * weights[row];
        foreach (ref var root in roots.AsSpan())
            root = Math.Sqrt(root);
        return ColumnView.Of(roots);
    }

    /// <summary>Only the diagonal is reported, and it takes a third of the work of the whole sandwich.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] StandardErrors(double[][] gradients, Cholesky bread, ReadOnlySpan<double> meat)
    {
        var p = bread.Size;
        var (errors, loadings) = (new double[p], new double[p]);
        for (var j = 0; j < p; j++)
        {
            gradients[j].CopyTo(loadings, 0);
            bread.Solve(loadings);
            var variance = 0.0;
            for (var i = 0; i < p; i++)
                variance += loadings[i] * Dense.Dot(loadings, meat[(i * p)..]);
            errors[j] = Math.Sqrt(Math.Max(0, variance));
        }

        return errors;
    }
}
