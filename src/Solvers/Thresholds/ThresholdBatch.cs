using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>One lane's workspace for fitting several thresholds together, each pass over the data serving them all.</summary>
internal sealed class ThresholdBatch : IDisposable
{
    private readonly IDevice device;
    private readonly ThresholdSample sample;
    private readonly bool keepsCurvature;
    private readonly int p;
    private readonly int[] members;
    private readonly double[] cuts, points, gradients, likelihoods, hessians;
    private readonly double[][] shares = [];
    private readonly HostColumn[] shareColumns = [];
    private readonly ThresholdModels models;

    public ThresholdBatch(IDevice device, ThresholdSample sample, int size, bool keepsCurvature)
    {
        (this.device, this.sample, this.keepsCurvature, p) = (device, sample, keepsCurvature, sample.X.Columns);
        (members, cuts, likelihoods) = (new int[size], new double[size], new double[size]);
        (points, gradients, hessians) = (new double[size * p], new double[size * p], new double[size * p * p]);
        Ascents = Array.ConvertAll(members, _ => new LikelihoodAscent(p, sample.Total, keepsCurvature));
        var isMerged = sample.Problem.Merged is not null;
        models = new(sample.X, sample.Problem.Link, isMerged ? device.Allocate(sample.X.Rows, size) : sample.Outcome, isMerged);
        if (!isMerged)
            return;
        (shares, shareColumns) = (new double[size][], new HostColumn[size]);
        for (var k = 0; k < size; k++)
            shareColumns[k] = new HostColumn(shares[k] = new double[sample.X.Rows]);
    }

    /// <summary>The caller starts one for each threshold.</summary>
    public LikelihoodAscent[] Ascents { get; }

    public void Dispose()
    {
        if (models.HoldsShares)
            models.Outcome.Dispose();
    }

    /// <summary>
    /// Takes these increasing thresholds to their maxima, or only as far as that many rounds of passes get them.
    /// </summary>
    public void Fit(ReadOnlySpan<int> thresholds, ThresholdFits fits, int mostRounds)
    {
        if (sample.Problem.Merged is { } merged)
        {
            sample.WriteShares(merged, thresholds, shares);
            device.Upload(shareColumns.AsSpan(0, thresholds.Length), null, models.Outcome.Slice(0, thresholds.Length));
        }

        for (var round = 0; round < mostRounds; round++)
        {
            sample.Problem.Cancellation.ThrowIfCancellationRequested();
            if (Pass(thresholds, fits, withCurvature: true) + Pass(thresholds, fits, withCurvature: false) == 0)
                break;
        }

        for (var k = 0; k < thresholds.Length; k++)
            Ascents[k].Point.CopyTo(fits[thresholds[k]]);
    }

    /// <summary>Serves the fits that want this kind of pass, and counts them.</summary>
    private int Pass(ReadOnlySpan<int> thresholds, ThresholdFits fits, bool withCurvature)
    {
        var count = 0;
        for (var k = 0; k < thresholds.Length; k++)
        {
            if (Ascents[k].IsDone || Ascents[k].NeedsCurvature != withCurvature)
                continue;
            Ascents[k].Point.CopyTo(points, count * p);
            (members[count], cuts[count]) = (k, models.HoldsShares ? k : sample.Problem.Thresholds[thresholds[k]]);
            count++;
        }

        if (count == 0)
            return 0;
        device.ThresholdLikelihood(models, cuts.AsSpan(0, count), points, sample.Weights, gradients,
            withCurvature ? likelihoods : [], withCurvature ? hessians : []);
        for (var i = 0; i < count; i++)
        {
            var (ascent, threshold) = (Ascents[members[i]], thresholds[members[i]]);
            var hessian = hessians.AsSpan(i * p * p, p * p);
            if (withCurvature)
                ascent.TakeCurvature(gradients.AsSpan(i * p, p), likelihoods[i], hessian);
            else
                ascent.TakeGradient(gradients.AsSpan(i * p, p));
            if (ascent.IsDone && keepsCurvature)
                (fits.Curvatures[threshold], fits.Guides[threshold]) = ascent.Factorise(hessian);
        }

        return count;
    }
}
