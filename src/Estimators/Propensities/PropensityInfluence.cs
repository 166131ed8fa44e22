using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// How estimating the propensity feeds into a later step's scores. Row i's influence on its coefficients is
/// IF = (Σ w ṗ c RR′)⁻¹ w c R (target - p), with ṗ the slope of p in the index and c = ṗ/(p(1 - p)).
/// </summary>
internal sealed class PropensityInfluence : IDisposable
{
    private readonly WeightedSample sample;
    private readonly Propensity propensity;
    private readonly Cholesky? information;
    private readonly double[] cellWeights = [];

    /// <summary>w c (target - p), made when first needed.</summary>
    private DeviceMatrix? factor;

    public PropensityInfluence(WeightedSample sample, Propensity propensity)
    {
        (this.sample, this.propensity) = (sample, propensity);
        var x = propensity.Fitted.X;
        using var curvature = propensity.Column(at => sample.WeightAt(at.Row) * at.Slope * at.ScoreRatio);
        if (propensity.Fitted.Cells is { } cells)
        {
            cellWeights = new double[cells.Count];
            sample.Device.GroupSums(curvature, RowWeights.Unit, cells, cellWeights);
            return;
        }

        var gram = new double[x.Columns * x.Columns];
        sample.Device.Products(x, x, RowWeights.Of(curvature), gram);
        information = new Cholesky(x.Columns);
        information.Factor(gram, x.Columns, BinaryRegression.SeparatedCurvature * sample.Total);
    }

    /// <summary>Frees the column behind the corrections made so far. A later correction makes it again.</summary>
    public void Dispose()
    {
        factor?.Dispose();
        factor = null;
    }

    /// <summary>
    /// (Σ a x R′)(Σ w ṗ c RR′)⁻¹, for scores whose derivative in the propensity's index is a x in each row, a being
    /// <paramref name="sensitivity"/>.
    /// </summary>
    public double[] Loadings(IDevice device, DeviceMatrix x, in RowWeights sensitivity)
    {
        var fitted = propensity.Fitted;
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

        return loadings;
    }

    /// <summary>The term (Σ a x R′)·IF, from its <see cref="Loadings"/>. Only the sample's own device may be in use.</summary>
    public ScoreCorrection Correction(double[] loadings) =>
        new(factor ??= propensity.Column(at => sample.WeightAt(at.Row) * at.ScoreRatio * (at.Target - at.P)),
            propensity.Fitted.X, propensity.Fitted.Cells, loadings);

    public ScoreCorrection Correction(IDevice device, DeviceMatrix x, in RowWeights sensitivity) =>
        Correction(Loadings(device, x, sensitivity));
}
