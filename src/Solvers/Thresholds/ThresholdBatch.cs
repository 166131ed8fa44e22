using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>One lane's workspace for fitting several thresholds together, each pass over the data serving them all.</summary>
internal sealed class ThresholdBatch : IDisposable
{
    private readonly ThresholdSample sample;
    private readonly ThresholdFits fits;
    private readonly int p;
    private readonly int[] thresholds, members;
    private readonly double[] cuts, points, gradients, likelihoods, hessians;
    private readonly LikelihoodAscent[] ascents;
    private readonly CellShares? shares;
    private readonly ThresholdModels models;
    private int size;

    public ThresholdBatch(ThresholdSample sample, ThresholdFits fits, int most, bool isEstimate)
    {
        (this.sample, this.fits, p) = (sample, fits, sample.X.Columns);
        (thresholds, members, cuts, likelihoods) = (new int[most], new int[most], new double[most], new double[most]);
        (points, gradients, hessians) = (new double[most * p], new double[most * p], new double[most * p * p]);
        ascents = new LikelihoodAscent[most];
        for (var k = 0; k < most; k++)
            ascents[k] = new LikelihoodAscent(p, sample.Total, isEstimate);
        shares = sample.Problem.Merged is { } merged ? new CellShares(sample, merged) : null;
        var outcome = sample.Outcome ?? sample.Device.Allocate(sample.X.Rows, most);
        models = new(sample.X, sample.Problem.Link, outcome, HoldsShares: shares is not null);
    }

    public void Dispose()
    {
        if (models.HoldsShares)
            models.Outcome.Dispose();
    }

    /// <summary>Takes these increasing thresholds to their maxima or, with <paramref name="stepsOnce"/>, a step on.</summary>
    public void Fit(IDevice device, ReadOnlySpan<ThresholdPlace> places, ThresholdStarts starts, bool stepsOnce)
    {
        size = places.Length;
        for (var k = 0; k < size; k++)
        {
            thresholds[k] = places[k].Threshold;
            starts.Start(ascents[k], stepsOnce ? new ThresholdPlace(thresholds[k]) : places[k], hessians.AsSpan(0, p * p));
            if (shares is not null)
                device.Upload(shares.At(thresholds[k]), models.Outcome.Column(k), 0);
        }

        // Hessians wait for each other, since they cost less together.
        if (stepsOnce)
            _ = Pass(device, withCurvature: true) | Pass(device, withCurvature: false);
        while (!stepsOnce && (Pass(device, withCurvature: false) || Pass(device, withCurvature: true)))
            sample.Problem.Cancellation.ThrowIfCancellationRequested();
        for (var k = 0; k < size; k++)
            ascents[k].Point.CopyTo(fits[thresholds[k]]);
    }

    /// <summary>Serves the fits that want this kind of pass, if any do.</summary>
    private bool Pass(IDevice device, bool withCurvature)
    {
        var count = 0;
        for (var k = 0; k < size; k++)
        {
            if (ascents[k].IsDone || ascents[k].NeedsCurvature != withCurvature)
                continue;
            ascents[k].Point.CopyTo(points, count * p);
            (members[count], cuts[count]) = (k, models.HoldsShares ? k : sample.Problem.Thresholds[thresholds[k]]);
            count++;
        }

        if (count == 0)
            return false;
        device.ThresholdLikelihood(models, cuts.AsSpan(0, count), points, sample.Weights, gradients,
            withCurvature ? likelihoods : [], withCurvature ? hessians : []);
        for (var i = 0; i < count; i++)
        {
            var ascent = ascents[members[i]];
            var hessian = hessians.AsSpan(i * p * p, p * p);
            if (withCurvature)
                ascent.TakeCurvature(gradients.AsSpan(i * p, p), likelihoods[i], hessian);
            else
                ascent.TakeGradient(gradients.AsSpan(i * p, p));
            if (ascent.IsDone && ascent.EndsOnCurvature)
                ascent.Keep(hessian, fits, thresholds[members[i]]);
        }

        return true;
    }
}
