using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// An outcome's distribution and mean as functions of the design's own columns, for anyone's rows. <c>Free</c> is null
/// when every term is identified.
/// </summary>
internal sealed record ConditionalDistribution(ThresholdFits Fits, Link Link, double[] Coefficients, double[] MeanCoefficients,
    FreeDirections? Free)
{
    // People go to the device in blocks of about this many numbers.
    private const int BlockNumbers = 1 << 20;

    /// <summary>A logit's probability for one row of the columns.</summary>
    public double LogitProbability(int threshold, double[][] columns, int row)
    {
        if (Fits.IsConstant(threshold))
            return Fits.Shares[threshold];
        var (index, first) = (0.0, threshold * columns.Length);
        for (var j = 0; j < columns.Length; j++)
            index += Coefficients[first + j] * columns[j][row];
        return 1 / (1 + Math.Exp(-index));
    }

    /// <summary>The outcome's distribution over these people, under each of the weights, where it is identified.</summary>
    public MarginalDistribution[] Over(IDevice device, RowSource people, params ColumnView[] weights)
    {
        var (p, members, totals) = (people.Columns, weights.Length, Array.ConvertAll(weights, own => own.Sum()));
        var (sums, probabilities) = (new double[members * p], new double[members * Fits.Shares.Length]);
        var (blockRows, part) = (HostMatrix.WholeTiles(BlockNumbers / p), new double[sums.Length + probabilities.Length]);
        for (int first = 0, count; first < people.Rows; first += count)
        {
            using var block = device.Allocate(count = Math.Min(blockRows, people.Rows - first), p + members);
            var (x, stored) = (block.Slice(0, p), block.Slice(p, members));
            people.Upload(device, x, first);
            for (var k = 0; k < members; k++)
                weights[k].Upload(device, stored.Column(k), first);
            device.Sums(x, RowWeights.Of(stored), part);
            Dense.AddScaled(sums, 1, part);
            device.ProbabilitySums(x, Link, Coefficients, RowWeights.Of(stored), part);
            Dense.AddScaled(probabilities, 1, part);
        }

        return [.. Fits.MeanProbabilities(probabilities, totals).Select((function, k) =>
            Free?.MoveAnyoneWeighted(people, weights[k]) == true
                ? new MarginalDistribution(Rows.Filled(function.Length, double.NaN), double.NaN)
                : new MarginalDistribution(function, Dense.Dot(MeanCoefficients, sums.AsSpan(k * p)) / totals[k]))];
    }
}

/// <summary>A distribution function at the thresholds, and the mean from least squares. Both are NaN for no one.</summary>
internal sealed record MarginalDistribution(double[] Function, double Mean);
