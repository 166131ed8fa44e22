using System.Runtime.CompilerServices;

namespace Ogive.Solvers;

/// <summary>The lowest point that was found along a line.</summary>
/// <param name="Time">
/// Its signed distance: zero if nothing is lower than the start, and infinite if the loss falls for ever.
/// </param>
/// <param name="Change">The loss there less the loss at the start.</param>
/// <param name="Row">The row whose residual is zero there, or -1 at the start or at a limit.</param>
internal readonly record struct LineStep(double Time, double Change, int Row);

/// <summary>The rows along a line, on which residual i is <c>Residuals[i] - t * Rates[i]</c>. Weights may be negative.</summary>
internal readonly record struct Line(int Count, double[] Residuals, double[] Rates, double[] Weights, double Tau)
{
    /// <summary>A smaller rate along a unit direction is rounding error.</summary>
    public const double LeastRate = 1e-9;

    /// <summary>The row with weight that is reached first, in either direction, or -1 if none moves.</summary>
    public int NearestRow()
    {
        var (nearest, distance) = (-1, double.PositiveInfinity);
        for (var i = 0; i < Count; i++)
        {
            if (Weights[i] != 0 && Math.Abs(Rates[i]) > LeastRate && Math.Abs(Residuals[i] / Rates[i]) < distance)
                (nearest, distance) = (i, Math.Abs(Residuals[i] / Rates[i]));
        }

        return nearest;
    }
}

/// <summary>
/// The exact minimum of a signed check loss along a whole line. Crossing a row changes the slope by weight * |rate|, up or
/// down, so the first turn need not be the lowest. Crossings are summed in buckets of geometrically growing width, which gives
/// the loss at each bucket's ends and a bound inside it. Only buckets that could hold the minimum are sorted.
/// </summary>
internal sealed class LineSearch(double flatSlope)
{
    // A bucket is the exponent and three leading bits of a time, from 2^-48 to 2^16. The outermost two are open-ended.
    private const int BucketShift = 49;
    private const int FirstKey = (1023 - 48) << 3;
    private const int Buckets = 512;
    private const int Unmoved = 2 * Buckets;

    private readonly Bucket[] buckets = new Bucket[Unmoved];
    private readonly bool[] isCandidate = new bool[Unmoved + 1];
    private ushort[] bucketOfRow = [];
    private double[] times = new double[64];
    private int[] rows = new int[64];

    /// <summary>
    /// <paramref name="otherSlope"/> is that of the rows left out, which holds as far as the limits, each a positive distance.
    /// </summary>
    public LineStep Minimise(in Line line, double otherSlope = 0, double forwardLimit = double.PositiveInfinity,
        double backwardLimit = double.PositiveInfinity)
    {
        var slope = otherSlope + Fill(line);
        Array.Clear(isCandidate);
        var (best, lowestEnd) = (new LineStep(0, 0, -1), 0.0);
        for (var side = 0; side < 2; side++)
        {
            // Tilting both sides up keeps rounding error on a flat stretch from passing for a descent.
            var (sign, limit) = side == 0 ? (1, forwardLimit) : (-1, backwardLimit);
            var end = double.IsFinite(limit) ? BucketOf(BitConverter.DoubleToInt64Bits(limit)) : Buckets;
            var (finalSlope, intercept) = Accumulate(side * Buckets, end, (sign * slope) + flatSlope, ref lowestEnd);
            if (end == Buckets && finalSlope < 0)
                return new LineStep(sign * double.PositiveInfinity, double.NegativeInfinity, -1);
            if (end < Buckets && intercept + (finalSlope * Start(end)) is var atLimit && atLimit < best.Change)
                best = new LineStep(sign * Start(end), atLimit, -1);
        }

        var any = false;
        for (var b = 0; b < Unmoved; b++)
            any |= isCandidate[b] = isCandidate[b] && buckets[b].Bound <= lowestEnd * (1 - 1e-9);
        best = any ? Walk(line, best) : best;
        return best with { Change = best.Change - (flatSlope * Math.Abs(best.Time)) };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BucketOf(long bits)
    {
        // Masks clamp without a branch, which the random signs of the times would defeat.
        var key = (int)((bits & long.MaxValue) >> BucketShift) - FirstKey;
        key &= ~(key >> 31);
        var excess = key - (Buckets - 1);
        return key - (excess & ~(excess >> 31));
    }

    private static double Start(int bucket) =>
        bucket == 0 ? 0 : BitConverter.Int64BitsToDouble((long)(bucket + FirstKey) << BucketShift);

    /// <summary>Returns the slope at the start, where a zero residual counts as positive and is crossed at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Fill(in Line line)
    {
        if (bucketOfRow.Length < line.Count)
            bucketOfRow = new ushort[line.Count];
        Array.Clear(buckets);
        var residuals = line.Residuals.AsSpan(0, line.Count);
        var rates = line.Rates.AsSpan(0, residuals.Length);
        var weights = line.Weights.AsSpan(0, residuals.Length);
        var places = bucketOfRow.AsSpan(0, residuals.Length);
        var sums = buckets;
        double all = 0, below = 0;
        for (var i = 0; i < residuals.Length; i++)
        {
            var (residual, rate) = (residuals[i] + 0.0, rates[i]);
            if (Math.Abs(rate) <= Line.LeastRate)
            {
                places[i] = Unmoved;
                continue;
            }

            var (time, pull, jump) = (residual / rate, weights[i] * rate, weights[i] * Math.Abs(rate));
            all += pull;
            below += BitConverter.Int64BitsToDouble(
                BitConverter.DoubleToInt64Bits(pull) & (BitConverter.DoubleToInt64Bits(residual) >> 63));
            var bits = BitConverter.DoubleToInt64Bits(time);
            var place = BucketOf(bits) + ((int)(bits >> 63) & Buckets);
            places[i] = (ushort)place;
            ref var bucket = ref sums[place];
            bucket.Jump += jump;
            bucket.Size += Math.Abs(jump);
            bucket.Moment += jump * Math.Abs(time);
        }

        return below - (line.Tau * all);
    }

    /// <summary>
    /// Gives each bucket of one side the line on which the loss enters it, and returns the line after the last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Slope, double Intercept) Accumulate(int first, int count, double slope, ref double lowestEnd)
    {
        var intercept = 0.0;
        for (var b = 0; b < count; b++)
        {
            ref var bucket = ref buckets[first + b];
            if (bucket.Size == 0)
                continue;
            var (entry, steepest) = (intercept + (slope * Start(b)), slope + ((bucket.Jump - bucket.Size) / 2));
            var width = b < Buckets - 1 ? Start(b + 1) - Start(b) : double.PositiveInfinity;
            (bucket.Slope, bucket.Intercept, bucket.Bound) =
                (slope, intercept, steepest < 0 ? entry + (steepest * width) : entry);
            (isCandidate[first + b], lowestEnd) = (bucket.Bound < 0, Math.Min(lowestEnd, entry));
            (slope, intercept) = (slope + bucket.Jump, intercept - bucket.Moment);
        }

        return (slope, intercept);
    }

    /// <summary>Visits the candidate buckets' crossings in order. Only one that turns the slope up can be a minimum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LineStep Walk(in Line line, LineStep best)
    {
        var count = 0;
        var places = bucketOfRow.AsSpan(0, line.Count);
        var wanted = isCandidate;
        for (var i = 0; i < places.Length; i++)
        {
            if (!wanted[places[i]])
                continue;
            if (count == rows.Length)
            {
                Array.Resize(ref rows, 2 * count);
                Array.Resize(ref times, 2 * count);
            }

            (rows[count], times[count]) = (i, Math.Abs(line.Residuals[i] / line.Rates[i]));
            count++;
        }

        Array.Sort(times, rows, 0, count);
        for (var k = 0; k < count; k++)
        {
            var (row, time) = (rows[k], times[k]);
            ref var bucket = ref buckets[places[row]];
            var (change, jump) = (bucket.Intercept + (bucket.Slope * time), line.Weights[row] * Math.Abs(line.Rates[row]));
            if (jump > 0 && change < best.Change)
                best = new LineStep(places[row] < Buckets ? time : -time, change, row);
            (bucket.Slope, bucket.Intercept) = (bucket.Slope + jump, bucket.Intercept - (jump * time));
        }

        return best;
    }

    private struct Bucket
    {
        // Over its crossings: the changes of slope, their sizes, and the changes times their distances.
        public double Jump, Size, Moment;

        // The loss's line on entering, and a value that the loss stays above inside.
        public double Slope, Intercept, Bound;
    }
}
