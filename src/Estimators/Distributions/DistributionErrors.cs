using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The analytic errors of a distribution regression.</summary>
internal static class DistributionErrors
{
    private const int MostThresholdsAtOnce = 4;

    /// <summary>The sandwich at each threshold that was fitted. Separating directions are held at their limits.</summary>
    public static Sandwich?[] OfCoefficients(WeightedSample sample, ThresholdModel model, double[] weights)
    {
        var (problem, fits, p) = (model.Problem, model.Pilot, model.Terms.Length);
        var (rows, outcome) = ((int[]?)null, problem.Outcome);
        if (problem.Merged is { } merged && sample.Clusters is null)
        {
            // The rows of a slot have equal scores but for their weights, so one row can carry the root of the summed squares.
            var squares = MergedRows.Totals(Array.ConvertAll(weights, w => w * w), merged.SlotOfRow, merged.SlotRows.Length);
            (rows, weights) = (merged.CellOfSlot, Array.ConvertAll(squares, Math.Sqrt));
            outcome = Array.ConvertAll(merged.SlotRows, row => problem.Outcome[row]);
        }

        rows ??= problem.Merged?.CellOfRow;
        using var expanded = rows is null ? (DeviceMatrix?)null
            : problem.Design.WhitenOther(sample.Device, problem.Columns, rows);
        using var stored = ThresholdProblem.Upload(sample.Device, weights, outcome);
        var models = new ThresholdModels(expanded ?? problem.Design.X, problem.Link, stored.Column(1), HoldsShares: false);
        var covariances = new Sandwich?[problem.Thresholds.Length];
        var (jobs, size) = (Math.Min(sample.Device.Threads, covariances.Length), Math.Clamp(p / 4, 1, MostThresholdsAtOnce));
        Lanes.ForEach(sample.Device, jobs, (lane, job) =>
        {
            using var slopes = lane.Allocate(models.X.Rows, size);
            for (var first = job * size; first < covariances.Length; first += jobs * size)
            {
                problem.Cancellation.ThrowIfCancellationRequested();
                var count = Math.Min(size, covariances.Length - first);
                lane.ThresholdSlopes(models, problem.Thresholds.AsSpan(first, count),
                    fits.Coefficients.AsSpan(first * p), slopes);
                for (var k = 0; k < count; k++)
                {
                    if (fits.Curvatures[first + k] is not { } bread)
                        continue;
                    var scores = new RowScores(models.X, RowWeights.Of(stored.Column(0)).Times(slopes.Column(k)));
                    covariances[first + k] = Sandwich.Of(Inverse(bread), Sandwich.Meat(lane, scores, sample.Clusters), p)
                        .ToOriginal(problem.Design, 1);
                }
            }
        });
        return covariances;
    }

    /// <summary>The errors of the empirical distribution function, whose scores are w (1{y ≤ t} - F)/Σ w.</summary>
    public static double[] OfShares(WeightedSample sample, ThresholdModel model, double[] weights)
    {
        var (bins, shares, clusters) = (model.Problem.Bins, model.Pilot.Shares, sample.Model.Clusters);
        var totals = clusters is null ? weights : MergedRows.Totals(weights, clusters.Codes, clusters.Count);
        var (below, errors, order) =
            (new double[totals.Length], new double[shares.Length], MergedRows.InOrderOf(bins, shares.Length + 1));
        var (correction, total) = (clusters is null ? 1 : clusters.Count / (clusters.Count - 1.0), weights.Sum());

        // Σ (below - F total)² over units, from three sums that are updated as the threshold passes each row.
        double belowSquared = 0, product = 0, totalSquared = Dense.Dot(totals, totals);
        for (int t = 0, at = 0; t < shares.Length; t++)
        {
            for (; at < order.Length && bins[order[at]] == t; at++)
            {
                var (unit, weight) = (clusters?.Codes[order[at]] ?? order[at], weights[order[at]]);
                belowSquared += weight * ((2 * below[unit]) + weight);
                product += weight * totals[unit];
                below[unit] += weight;
            }

            var squares = belowSquared - (2 * shares[t] * product) + (shares[t] * shares[t] * totalSquared);
            errors[t] = model.Pilot.IsConstant(t) ? 0 : Math.Sqrt(correction * Math.Max(0, squares)) / total;
        }

        return errors;
    }

    private static double[] Inverse(Cholesky factor)
    {
        var inverse = new double[factor.Size * factor.Size];
        Dense.SetIdentity(inverse, factor.Size);
        for (var j = 0; j < factor.Size; j++)
            factor.Solve(inverse.AsSpan(j * factor.Size, factor.Size));
        return inverse;
    }
}
