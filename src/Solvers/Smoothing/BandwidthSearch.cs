using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Least-squares cross-validation of a kernel regression's bandwidth. A row's leave-one-out fit is its kernel sums less
/// its own part of them. <paramref name="rowWeights"/> are the weights on the host, and only <paramref name="scored"/> rows
/// count in the error.
/// </summary>
internal sealed class BandwidthSearch(IDevice device, SmoothingKernel kernel, DeviceMatrix points, RowRange[] groups,
    RowWeights weights,
    double[] rowWeights, bool[] scored)
{
    private const double LeastShare = 1e-9;
    private const int Patience = 2;

    // A narrower bandwidth must gain what two more parameters would by chance, or noise alone would often pick it.
    private const double LeastGainInRows = 4;

    /// <summary>Narrows the bandwidth by a ratio at a time, until the error has stopped falling.</summary>
    public double Choose(int degree, DeviceMatrix onesAndValues, double widest, double narrowest, double ratio,
        CancellationToken cancellation)
    {
        var (best, least, misses) = (widest, double.PositiveInfinity, 0);

        // Uneven weights count as fewer rows.
        double total = 0, squares = 0;
        for (var row = 0; row < scored.Length; row++)
            (total, squares) = scored[row] ? (total + rowWeights[row], squares + (rowWeights[row] * rowWeights[row]))
                : (total, squares);
        var gain = LeastGainInRows * squares / (total * total);
        for (var bandwidth = widest; bandwidth >= narrowest; bandwidth /= ratio)
        {
            cancellation.ThrowIfCancellationRequested();
            var score = Errors(degree, onesAndValues, bandwidth).Sum(error => Math.Log(error + double.Epsilon));
            misses = score > least + gain ? misses + 1 : 0;
            if (score < least - gain)
                (best, least) = (bandwidth, score);
            if (misses == Patience)
                break;
        }

        return best;
    }

    /// <summary>
    /// Σ w e² of each column after the ones, for a local constant or local linear fit. A lone row is predicted as zero.
    /// </summary>
    public double[] Errors(int degree, DeviceMatrix onesAndValues, double bandwidth)
    {
        var smoother = RowSmoother.Create(device, kernel, bandwidth, groups);
        var plain = smoother.Sums(points, onesAndValues, weights, 0);
        var linear = degree > 0 ? smoother.Sums(points, onesAndValues, weights, 1) : null;
        var squares = degree > 0 ? smoother.Sums(points, onesAndValues.Column(0), weights, 2)[0] : null;
        var (errors, values) = (new double[onesAndValues.Columns - 1], new double[rowWeights.Length]);
        for (var j = 1; j <= errors.Length; j++)
        {
            device.Download(onesAndValues.Column(j), values);
            for (var row = 0; row < values.Length; row++)
            {
                if (!scored[row])
                    continue;
                var (own, others, fit) = (rowWeights[row], plain[0][row] - rowWeights[row], 0.0);
                if (others > LeastShare * own)
                {
                    var sum = plain[j][row] - (own * values[row]);
                    fit = linear is null || squares is null ? sum / others
                        : RowSmoother.Line(others, linear[0][row], squares[row], sum, linear[j][row]).Level;
                }

                errors[j - 1] += own * (values[row] - fit) * (values[row] - fit);
            }
        }

        return errors;
    }
}
