using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Builds each cell's basis for the first step. The bases use the sampling weights, and draws keep them.</summary>
internal static class SeriesBases
{
    private const double RoundingShare = 1e-10;

    // Only a row without weight can lie this many standard deviations out, and its powers must stay finite.
    private const double FarthestValue = 1e7;

    /// <summary>Polynomials come last, so a basis of any lower order is a leading part of this one.</summary>
    public static SeriesBasis[] Build(ComplierSample sample, FirstStep step, int order)
    {
        var (device, x) = (sample.Weighted.Device, sample.X);
        var column = device.Allocate(x.Rows, 1);
        var u = step == FirstStep.Flexible ? ResidualRanks(sample, column) : sample.Weighted.Download(sample.Y);

        // With an intercept, X holds the constant and the polynomials hold the intercept's product with u.
        var skipped = step != FirstStep.Outcome && sample.Design.HasIntercept ? 1 : 0;
        var linear = x.Slice(0, step == FirstStep.Outcome ? 0 : x.Columns);
        var interacted = x.Slice(skipped, step == FirstStep.Flexible ? x.Columns - skipped : 0);
        var bases = new SeriesBasis[sample.Cells.Count];
        Workers.Run(device.Threads, bases.Length, (_, cell) =>
        {
            var rows = sample.Cells[cell];
            var (values, shares) = (new ArraySegment<double>(u, rows.Start, rows.Count), WeightShares(sample.Weighted, rows));
            Standardise(values, shares);
            bases[cell] = new SeriesBasis(rows, linear, interacted, column, skipped, order, Recurrence(values, shares, order));
        });
        device.Upload([new HostColumn(u)], null, column);
        return bases;
    }

    /// <summary>u = Φ(e/√mean(e²)), e being the residual of y on X in the row's cell.</summary>
    private static double[] ResidualRanks(ComplierSample sample, DeviceMatrix column)
    {
        var (device, weights, storage) = (sample.Weighted.Device, sample.Weighted.Weights, sample.Design.Storage);
        var regression = new LeastSquares(device, sample.Covariates, 1);
        var combinations = new double[sample.Cells.Count][];
        for (var cell = 0; cell < combinations.Length; cell++)
        {
            var combination = combinations[cell] = new double[storage.Columns];
            regression.Fit(new SeriesBasis(sample.Cells[cell], sample.X, sample.X.Slice(0, 0), sample.Y, 1, 0, []), sample.Y,
                weights, combination);
            Dense.Scale(combination, -1);
            combination[sample.OutcomeColumn] = 1;
            device.Predict(new Probabilities(storage, Link.Identity, null, combination), sample.Cells[cell], column);
        }

        var residuals = sample.Weighted.Download(column);
        for (var cell = 0; cell < combinations.Length; cell++)
        {
            var (rows, squares) = (sample.Cells[cell], 0.0);
            var shares = WeightShares(sample.Weighted, rows);
            for (var i = 0; i < rows.Count; i++)
                squares += shares[i] * residuals[rows.Start + i] * residuals[rows.Start + i];

            // Residuals that are only rounding error carry no ranks.
            var spread = Math.Sqrt(squares);
            Dense.Scale(combinations[cell], spread > RoundingShare * Dense.Norm(combinations[cell]) ? 1 / spread : 0);
            device.Predict(new Probabilities(storage, Link.Probit, null, combinations[cell]), rows, column);
        }

        device.Download(column, residuals);
        return residuals;
    }

    private static double[] WeightShares(WeightedSample sample, RowRange rows)
    {
        var (shares, total) = (new double[rows.Count], 0.0);
        for (var i = 0; i < shares.Length; i++)
            total += shares[i] = sample.WeightAt(rows.Start + i);
        Dense.Scale(shares, total > 0 ? 1 / total : 0);
        return shares;
    }

    private static void Standardise(Span<double> values, double[] shares)
    {
        var (mean, variance) = (Dense.Dot(shares, values), 0.0);
        for (var i = 0; i < values.Length; i++)
            variance += shares[i] * (values[i] - mean) * (values[i] - mean);
        var scale = Math.Sqrt(variance) > RoundingShare * Math.Abs(mean) ? 1 / Math.Sqrt(variance) : 0;
        for (var i = 0; i < values.Length; i++)
            values[i] = Math.Clamp((values[i] - mean) * scale, -FarthestValue, FarthestValue);
    }

    /// <summary>
    /// Stieltjes's procedure for polynomials that are orthonormal under the weights. Once the distinct values run out, the
    /// remaining polynomials are zero, and the fit drops them.
    /// </summary>
    private static double[] Recurrence(ReadOnlySpan<double> u, double[] shares, int order)
    {
        var (recurrence, previous, current) = (new double[3 * order], new double[u.Length], new double[u.Length]);
        Array.Fill(current, 1);
        var (centre, previousNorm) = (Dense.Dot(shares, u), 0.0);
        for (var degree = 0; degree < order; degree++)
        {
            double squares = 0, moment = 0;
            for (var i = 0; i < u.Length; i++)
            {
                var next = ((u[i] - centre) * current[i]) - (previousNorm * previous[i]);
                (previous[i], squares, moment) =
                    (next, squares + (shares[i] * next * next), moment + (shares[i] * next * next * u[i]));
            }

            var norm = Math.Sqrt(squares);
            if (!(norm > 1e-7))
                break;
            (recurrence[3 * degree], recurrence[(3 * degree) + 1], recurrence[(3 * degree) + 2]) =
                (1 / norm, -centre / norm, -previousNorm / norm);
            Dense.Scale(previous, 1 / norm);
            (previous, current, centre, previousNorm) = (current, previous, moment / squares, norm);
        }

        return recurrence;
    }
}
