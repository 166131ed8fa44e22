using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Builds each cell's basis for the first step. The bases use the sampling weights, and draws keep them.</summary>
internal static class SeriesBases
{
    private const double RoundingShare = 1e-10;

    // Only a row without weight can lie this many standard deviations out, and its powers must stay finite.
    private const double FarthestValue = 1e7;

    /// <summary>
    /// Polynomials come last, so a basis of any lower order is a leading part of this one. The cells share one new column, u.
    /// </summary>
    public static SeriesBasis[] Build(ComplierSample sample, FirstStep step, int order)
    {
        var (device, x) = (sample.Weighted.Device, sample.X);
        var u = device.Allocate(x.Rows, 1);
        if (step == FirstStep.Flexible)
            WriteResidualRanks(sample, u);
        else
            device.Predict(new Probabilities(sample.Y, Link.Identity, null, [1]), new RowRange(0, x.Rows), u);

        // With an intercept, X holds the constant and the polynomials hold the intercept's product with u.
        var skipped = step != FirstStep.Outcome && sample.Design.HasIntercept ? 1 : 0;
        var linear = x.Slice(0, step == FirstStep.Outcome ? 0 : x.Columns);
        var interacted = x.Slice(skipped, step == FirstStep.Flexible ? x.Columns - skipped : 0);
        return [.. sample.Cells.Select(rows =>
        {
            var cell = new Cell(sample, rows, u);
            cell.Standardise();
            return new SeriesBasis(rows, linear, interacted, u, skipped, order, cell.Recurrence(order));
        })];
    }

    /// <summary>u = Φ(e/√mean(e²)), e being the residual of y on X in the row's cell.</summary>
    private static void WriteResidualRanks(ComplierSample sample, DeviceMatrix u)
    {
        var (device, weights, storage) = (sample.Weighted.Device, sample.Weighted.Weights, sample.Design.Storage);
        var regression = new LeastSquares(device, sample.Covariates, 1);
        foreach (var rows in sample.Cells)
        {
            var combination = new double[storage.Columns];
            regression.Fit(new SeriesBasis(rows, sample.X, sample.X.Slice(0, 0), sample.Y, 1, 0, []), sample.Y, weights,
                combination);
            Dense.Scale(combination, -1);
            combination[sample.OutcomeColumn] = 1;
            device.Predict(new Probabilities(storage, Link.Identity, null, combination), rows, u);

            // Residuals that are only rounding error carry no ranks.
            var spread = Math.Sqrt(new Cell(sample, rows, u).MomentsAbout(0).Second);
            Dense.Scale(combination, spread > RoundingShare * Dense.Norm(combination) ? 1 / spread : 0);
            device.Predict(new Probabilities(storage, Link.Probit, null, combination), rows, u);
        }
    }

    /// <summary>One cell's values of u, under the sampling weights.</summary>
    private sealed class Cell(ComplierSample sample, RowRange rows, DeviceMatrix u)
    {
        /// <summary>Zero in a cell without weight.</summary>
        public (double First, double Second) MomentsAbout(double centre)
        {
            var (total, first, second) = Products([1, -centre, 0], 0);
            return total > 0 ? (first / total, second / total) : (0, 0);
        }

        public void Standardise()
        {
            var mean = MomentsAbout(0).First;
            var spread = Math.Sqrt(MomentsAbout(mean).Second);
            var scale = spread > RoundingShare * Math.Abs(mean) ? 1 / spread : 0;
            sample.Weighted.Device.Update(u, (_, values) =>
            {
                foreach (ref var value in values)
                    value = Math.Clamp((value - mean) * scale, -FarthestValue, FarthestValue);
            }, rows);
        }

        /// <summary>
        /// Stieltjes's procedure for polynomials that are orthonormal under the weights. Once the distinct values run out, the
        /// remaining polynomials are zero, and the fit drops them.
        /// </summary>
        public double[] Recurrence(int order)
        {
            var recurrence = new double[3 * order];
            var (total, sum, _) = Products([1, 0, 0], 0);
            var (centre, previousNorm) = (sum / total, 0.0);
            for (var degree = 0; degree < order && total > 0; degree++)
            {
                // The next polynomial before it is scaled, and its product with u.
                double[] extended = [.. recurrence[..(3 * degree)], 1, -centre, -previousNorm, 1, 0, 0];
                var (squares, moment, _) = Products(extended, degree + 1);
                var norm = Math.Sqrt(squares / total);
                if (!(norm > 1e-7))
                    break;
                (recurrence[3 * degree], recurrence[(3 * degree) + 1], recurrence[(3 * degree) + 2]) =
                    (1 / norm, -centre / norm, -previousNorm / norm);
                (centre, previousNorm) = (moment / squares, norm);
            }

            return recurrence;
        }

        /// <summary>Σ wP², Σ wPQ and Σ wQ², for the polynomial P of this degree and the next one, Q.</summary>
        private (double, double, double) Products(double[] recurrence, int degree)
        {
            var (none, gram) = (u.Slice(0, 0), new double[3 * 3]);
            sample.Weighted.Device.SeriesProducts(new SeriesBasis(rows, none, none, u, degree, degree + 1, recurrence), sample.Z,
                sample.Weighted.Weights, gram);
            return (gram[0], gram[1], gram[4]);
        }
    }
}
