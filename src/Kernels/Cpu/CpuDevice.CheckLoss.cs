namespace Ogive.Kernels.Cpu;

internal sealed unsafe partial class CpuDevice<TV>
{
    // A Gram matrix costs about half as much from whole tiles as from listed rows.
    private const int MostFitsSummedDensely = 2;

    public void WriteJitter(in CheckLossData data, double size) =>
        Sweep(new JitterPass<TV>(new(data.Y), new(data.Jitter), size), data.Y, []);

    public int[] LongRows(DeviceMatrix x, double length)
    {
        var (bySegment, rows) = (new List<int>?[Tiles.Covering(x.Rows)], new List<int>());
        Sweep(new LongRowPass<TV>(new(x), x.Rows, length, bySegment), x, []);
        foreach (var found in bySegment)
        {
            if (found is not null)
                rows.AddRange(found);
        }

        return [.. rows];
    }

    public void CheckScores(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> taus, in RowWeights weights,
        Span<double> scores, Span<double> losses)
    {
        var (pairs, withLoss) = (taus.Length * weights.Count, !losses.IsEmpty);
        var sums = JoinedSums(pairs * (data.Columns + (withLoss ? 1 : 0)));
        fixed (double* b = fits[..(taus.Length * data.Columns)], levels = taus)
        {
            var tiles = new FitTiles<TV>(data, b, taus.Length);
            var differOnlyInDraws = weights is { Argument: null, Stored: not { Columns: > 1 } };
            if (differOnlyInDraws && weights.Random is CpuRandomWeights<TV> { IsExponential: true } random)
            {
                var common = Over(data.X, weights with { Count = 1, Random = null });
                var pass = new DrawScorePass<TV>(tiles, levels, common, random, weights.FirstDraw, weights.Count, withLoss);
                Sweep(pass, data.X, sums);
            }
            else
            {
                Sweep(new CheckScorePass<TV>(tiles, levels, Over(data.X, weights), withLoss), data.X, sums);
            }
        }

        sums[..(pairs * data.Columns)].CopyTo(scores);
        sums[(pairs * data.Columns)..].CopyTo(losses);
    }

    public void Keys(in CheckLossData data, ReadOnlySpan<double> fit, Span<double> keys)
    {
        fixed (double* b = fit[..data.Columns], to = keys)
            sweeper.Run(new KeyPass<TV>(new(data, b, 1), to, keys.Length), new RowRange(0, keys.Length), 1, []);
    }

    public NearRows[] FindNearRows(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> radii)
    {
        using var log = new NearRowLog(Tiles.Covering(data.Rows), radii.Length);
        fixed (double* b = fits[..(radii.Length * data.Columns)], limits = radii)
            Sweep(new NearRowPass<TV>(new(data, b, radii.Length), limits, log), data.X, []);
        return log.ByFit();
    }

    public NearRows[] ScoresAndNearRows(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> taus,
        in RowWeights weights, ReadOnlySpan<double> radii, Span<double> scores, Span<double> losses)
    {
        var (count, length) = (taus.Length, taus.Length * data.Columns);
        using var log = new NearRowLog(Tiles.Covering(data.Rows), count);
        var sums = JoinedSums(length + count);
        var own = Over(data.X, weights.Member(0));
        fixed (double* b = fits[..length], levels = taus, limits = radii[..count])
            Sweep(new CheckScorePass<TV>(new(data, b, count), levels, own, withLoss: true, log, limits), data.X, sums);
        sums[..length].CopyTo(scores);
        sums[length..].CopyTo(losses);
        return log.ByFit();
    }

    public void Residuals(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> taus, in RowWeights weights,
        double tolerance, DeviceMatrix destination, Span<double> losses)
    {
        var (to, first) = (new Tiles(destination.Slice(0, taus.Length)), Over(data.X, weights.Member(0)));
        fixed (double* b = fits[..(taus.Length * data.Columns)], levels = taus)
            Sweep(new ResidualPass<TV>(new(data, b, taus.Length), levels, first, tolerance, to), data.X, losses[..taus.Length]);
    }

    public void SummariseResiduals(in FitResiduals residuals, in RowWeights weights, ReadOnlySpan<double> centres,
        Bracket[] brackets, Span<double> sums)
    {
        var (data, count) = (residuals.Data, residuals.Count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(brackets.Length, 2 * count);
        fixed (double* b = residuals.Fits.AsSpan(0, count * data.Columns), levels = residuals.Taus, middles = centres[..count])
        {
            Sweep(new ResidualSummaryPass<TV>(new(data, b, count), levels, Over(data.X, weights.Member(0)), residuals.Tolerance,
                middles, brackets), data.X, sums[..(3 * count)]);
        }
    }

    public void SandwichProducts(in FitResiduals residuals, in RowWeights weights, ReadOnlySpan<double> bandwidths,
        Span<double> breads, Span<double> meats)
    {
        var (data, count) = (residuals.Data, residuals.Count);
        fixed (double* b = residuals.Fits.AsSpan(0, count * data.Columns), levels = residuals.Taus, widths = bandwidths[..count])
        {
            var (fits, own) = (new FitTiles<TV>(data, b, count), Over(data.X, weights.Member(0)));
            if (count <= MostFitsSummedDensely)
            {
                var length = count * data.Columns * data.Columns;
                var grams = JoinedSums(meats.IsEmpty ? length : 2 * length);
                var both = new SandwichWeights<TV>(fits, levels, own, residuals.Tolerance, widths, withMeat: !meats.IsEmpty);
                Sweep(new GramPass<TV, SandwichWeights<TV>>(fits.X, both), data.X, grams);
                grams[..length].CopyTo(breads);
                grams[length..].CopyTo(meats);
                return;
            }

            // A segment may clear and add dozens of matrices, so segments are as long as for a wider design.
            var pass = new SandwichPass<TV>(fits, own, residuals.Tolerance, widths, withMeat: !meats.IsEmpty);
            var sums = JoinedSums(pass.SumsLength);
            sweeper.Run(pass, new RowRange(0, data.Rows), 3 * data.Columns, sums);
            pass.Finish(sums, residuals.Taus, breads, meats);
        }
    }
}
