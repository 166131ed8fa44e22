using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>One lane's workspace for fitting several thresholds together, each pass over the data serving them all.</summary>
internal sealed class ThresholdBatch : IDisposable
{
    private const int Free = -1;

    private readonly ThresholdSample sample;
    private readonly ThresholdFits fits;
    private readonly int p;
    private readonly int[] thresholds, members;
    private readonly double[] cuts, points, gradients, likelihoods, hessians;
    private readonly LikelihoodAscent[] ascents;
    private readonly CellShares? shares;
    private readonly ThresholdModels models;

    public ThresholdBatch(ThresholdSample sample, ThresholdFits fits, int most, bool isEstimate)
    {
        (this.sample, this.fits, p) = (sample, fits, sample.X.Columns);
        (thresholds, members, cuts, likelihoods) = (new int[most], new int[most], new double[most], new double[most]);
        (points, gradients, hessians) = (new double[most * p], new double[most * p], new double[most * p * p]);
        ascents = new LikelihoodAscent[most];
        for (var k = 0; k < most; k++)
            (ascents[k], thresholds[k]) = (new LikelihoodAscent(p, sample.Total, isEstimate), Free);
        shares = sample.Problem.Merged is { } merged ? new CellShares(sample, merged) : null;
        var outcome = sample.Outcome ?? sample.Device.Allocate(sample.X.Rows, most);
        models = new(sample.X, sample.Problem.Link, outcome, HoldsShares: shares is not null);
    }

    public void Dispose()
    {
        if (models.HoldsShares)
            models.Outcome.Dispose();
    }

    /// <summary>
    /// Takes these increasing thresholds to their maxima or, with <paramref name="stepsOnce"/>, a step on. A fit that ends
    /// gives its place to the next, so that passes stay full.
    /// </summary>
    public void Fit(IDevice device, ReadOnlySpan<ThresholdPlace> waiting, ThresholdStarts starts, bool stepsOnce)
    {
        while (true)
        {
            sample.Problem.Cancellation.ThrowIfCancellationRequested();
            var (busy, curved) = (0, 0);
            for (var k = 0; k < thresholds.Length; k++)
            {
                if (thresholds[k] == Free && !waiting.IsEmpty)
                {
                    Start(device, k, stepsOnce ? new ThresholdPlace(waiting[0].Threshold) : waiting[0], starts);
                    waiting = waiting[1..];
                }

                busy += thresholds[k] == Free ? 0 : 1;
                curved += thresholds[k] != Free && ascents[k].NeedsCurvature ? 1 : 0;
            }

            if (busy == 0)
                return;

            // Hessians wait for each other, since they cost less together.
            Pass(device, withCurvature: curved == busy || (!waiting.IsEmpty && 2 * curved > busy), stepsOnce);
        }
    }

    private void Start(IDevice device, int k, ThresholdPlace place, ThresholdStarts starts)
    {
        thresholds[k] = place.Threshold;
        starts.Start(ascents[k], place, hessians.AsSpan(0, p * p));
        if (shares is not null)
            device.Upload(shares.At(place.Threshold), models.Outcome.Column(k), 0);
    }

    /// <summary>Serves the fits that want this kind of pass.</summary>
    private void Pass(IDevice device, bool withCurvature, bool stepsOnce)
    {
        var count = 0;
        for (var k = 0; k < thresholds.Length; k++)
        {
            if (thresholds[k] == Free || ascents[k].NeedsCurvature != withCurvature)
                continue;
            ascents[k].Point.CopyTo(points, count * p);
            (members[count], cuts[count]) = (k, models.HoldsShares ? k : sample.Problem.Thresholds[thresholds[k]]);
            count++;
        }

        device.ThresholdLikelihood(models, cuts.AsSpan(0, count), points, sample.Weights, gradients,
            withCurvature ? likelihoods : [], withCurvature ? hessians : []);
        for (var i = 0; i < count; i++)
        {
            var (ascent, t) = (ascents[members[i]], thresholds[members[i]]);
            var hessian = hessians.AsSpan(i * p * p, p * p);
            if (withCurvature)
                ascent.TakeCurvature(gradients.AsSpan(i * p, p), likelihoods[i], hessian);
            else
                ascent.TakeGradient(gradients.AsSpan(i * p, p));
            if (ascent.IsDone && ascent.EndsOnCurvature)
                ascent.Keep(hessian, fits, t);
            if (ascent.IsDone || stepsOnce)
            {
                ascent.Point.CopyTo(fits[t]);
                thresholds[members[i]] = Free;
            }
        }
    }
}
