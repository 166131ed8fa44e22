using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Local IV's analytic errors: Theorem 3's sandwich for β, and Σ l²(U - level(P))² for the curves.</summary>
internal sealed class LocalIvErrors
{
    private const int RanksAtOnce = 4;

    private readonly ChoiceFit choice;
    private readonly ChoiceSample sample;
    private readonly WeightedSample weighted;

    public LocalIvErrors(LocalIvPlan plan, ChoiceFit choice, RobinsonFit robinson, double[] u, PropensityInfluence influence)
    {
        (this.choice, sample, weighted) = (choice, choice.Sample, choice.Sample.Weighted);
        var (levels, slopes) = RowSmoother.Create(choice.Device, plan.Kernel, plan.Bandwidth, sample.Arms)
            .LocalLinear(choice.P, robinson.OnesAndU, weighted.Weights, plan.Bandwidth);
        Curves = CurveErrors(plan, row => weighted.WeightAt(row) * (u[row] - levels[row]));
        if (sample.Covariates == 1)
            return;
        using var smoothedOut = robinson.Residuals(weighted.Weights);
        Beta = [.. Enumerable.Range(0, 2).Select(arm => BetaErrors(arm, robinson, smoothedOut, slopes, influence))];
    }

    /// <summary>By arm, then covariate after the intercept.</summary>
    public double[][] Beta { get; } = [];

    /// <summary>Of y0, y1 and their difference, by rank.</summary>
    public double[][] Curves { get; }

    /// <summary>An error in P moves λ(P) by its slope, which is the second term of the theorem's Σ.</summary>
    private double[] BetaErrors(int arm, RobinsonFit robinson, DeviceMatrix smoothedOut, double[] slopes,
        PropensityInfluence influence)
    {
        var (device, size) = (choice.Device, sample.Covariates - 1);
        var x = smoothedOut.Slice(0, size);
        using var residuals = device.Allocate(sample.Rows, 1);
        device.Predict(new Probabilities(smoothedOut, Link.Identity, null,
            [.. robinson.Whitened[arm].Skip(1).Select(b => -b), 1]),
            sample.AllRows, residuals);
        using var sensitivity = sample.Propensity.Column(at => -weighted.WeightAt(at.Row) * at.Slope * slopes[at.Row]);
        using var own = weighted.Upload(row => (row >= sample.Arms[1].Start ? 1 : 0) == arm ? weighted.WeightAt(row) : 0);
        var correction = influence.Correction(device, x, RowWeights.Of(sensitivity).Times(sample.InArm(arm)));
        var meat = Sandwich.Meat(device, new RowScores(x, RowWeights.Of(own).Times(residuals), correction), weighted.Clusters);
        return [.. sample.OriginalGradients(size + 1, size + 1).Skip(1).Select(gradient =>
        {
            robinson.Breads[arm].Solve(gradient.AsSpan(1));
            return Math.Sqrt(Math.Max(0, Dense.QuadraticForm(meat, gradient.AsSpan(1))));
        })];
    }

    /// <summary>Both arms share one matrix of l, so that a cluster with rows in each counts their covariance.</summary>
    private double[][] CurveErrors(LocalIvPlan plan, Func<int, double> weightedResidual)
    {
        var (device, ranks) = (choice.Device, sample.Options.V);
        double[][] errors = [new double[ranks.Count], new double[ranks.Count], new double[ranks.Count]];
        using var residuals = weighted.Upload(weightedResidual);
        using var signs = weighted.Upload(row => row < sample.Arms[1].Start ? -1 : 1);
        using var storage = device.Allocate(sample.Rows, Math.Min(RanksAtOnce, ranks.Count));
        for (var first = 0; first < ranks.Count; first += RanksAtOnce)
        {
            var these = ranks.Skip(first).Take(RanksAtOnce).ToArray();
            var (fits, l) = (plan.LocalFits(these), storage.Slice(0, these.Length));
            var (atNodes, pieces) = (new double[fits.Nodes.Points.Length], new double[these.Length * fits.Nodes.Points.Length]);
            for (var arm = 0; arm < 2; arm++)
            {
                fits.Load(device, choice.P, sample.Ones, sample.Arms[arm], weighted.Weights, []);
                for (var i = 0; i < these.Length; i++)
                {
                    fits.TryWeigh(these[i], these[i] - 1 + arm, atNodes);
                    fits.Nodes.ToPieces(atNodes, i, these.Length, pieces);
                }

                device.EvaluatePieces(new(choice.P, fits.Nodes.Grid), pieces, sample.Arms[arm], l);
            }

            for (var curve = 0; curve < 3; curve++)
            {
                var scores = new RowScores(l, RowWeights.Of(residuals).Times(curve < 2 ? sample.InArm(curve) : signs));
                var meat = Sandwich.Meat(device, scores, weighted.Clusters);
                for (var i = 0; i < these.Length; i++)
                    errors[curve][first + i] = Math.Sqrt(meat[(i * these.Length) + i]);
            }
        }

        return errors;
    }
}
