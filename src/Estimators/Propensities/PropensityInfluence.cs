using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// How estimating the propensity feeds into a later step's scores. Row i's influence on its coefficients is
/// IF = (Σ w ṗ c RR′)⁻¹ w c R (target - p), with ṗ the slope of p in the index and c = ṗ/(p(1 - p)).
/// </summary>
internal sealed class PropensityInfluence
{
    private readonly Probabilities fitted;
    private readonly double[] probabilities;
    private readonly double[]? indices;
    private readonly DeviceMatrix factor;
    private readonly Cholesky? information;
    private readonly double[] cellWeights = [];

    /// <summary><paramref name="target"/> is in the host's order, and <paramref name="probabilities"/> in the device's.</summary>
    public PropensityInfluence(WeightedSample sample, Propensity propensity, double[] target, double[] probabilities)
    {
        (fitted, this.probabilities) = (propensity.Fitted, probabilities);
        indices = fitted.Link == Link.Probit ? propensity.Values(index: true) : null;
        factor = sample.Upload(row =>
            sample.WeightAt(row) * ScoreRatio(row) * (target[sample.Host.HostRow(row)] - probabilities[row]));
        using var curvature = sample.Upload(row => sample.WeightAt(row) * Slope(row) * ScoreRatio(row));
        if (fitted.Cells is { } cells)
        {
            cellWeights = new double[cells.Count];
            sample.Device.GroupSums(curvature, RowWeights.Unit, cells, cellWeights);
            return;
        }

        var gram = new double[fitted.X.Columns * fitted.X.Columns];
        sample.Device.Products(fitted.X, fitted.X, RowWeights.Of(curvature), gram);
        information = new Cholesky(fitted.X.Columns);
        information.Factor(gram, fitted.X.Columns, BinaryRegression.SeparatedCurvature * sample.Total);
    }

    /// <summary>ṗ at one of the device's rows.</summary>
    public double Slope(int row) => indices is not null ? Math.Exp(-0.5 * indices[row] * indices[row]) / Math.Sqrt(2 * Math.PI)
        : fitted.Link == Link.Logit ? probabilities[row] * (1 - probabilities[row]) : 1;

    /// <summary>
    /// The term (Σ a x R′)·IF, for scores whose derivative in the propensity's index is a x in each row, a being
    /// <paramref name="sensitivity"/>.
    /// </summary>
    public ScoreCorrection Correction(IDevice device, DeviceMatrix x, in RowWeights sensitivity)
    {
        var size = fitted.CoefficientCount;
        var loadings = new double[x.Columns * size];
        if (fitted.Cells is { } cells)
        {
            device.GroupSums(x, sensitivity, cells, loadings);
            for (var i = 0; i < loadings.Length; i++)
                loadings[i] = cellWeights[i % size] > 0 ? loadings[i] / cellWeights[i % size] : 0;
        }
        else
        {
            device.Products(x, fitted.X, sensitivity, loadings);
            for (var j = 0; j < x.Columns; j++)
                information?.Solve(loadings.AsSpan(j * size, size));
        }

        return new ScoreCorrection(factor, fitted.X, fitted.Cells, loadings);
    }

    /// <summary>c. A probit's variance underflows before its slope does, and such a row has no influence left.</summary>
    private double ScoreRatio(int row)
    {
        if (indices is null)
            return 1;
        var tail = 0.5 * MathNet.Numerics.SpecialFunctions.Erfc(Math.Abs(indices[row]) / Math.Sqrt(2));
        return tail > 0 ? Slope(row) / (tail * (1 - tail)) : Math.Abs(indices[row]);
    }
}
