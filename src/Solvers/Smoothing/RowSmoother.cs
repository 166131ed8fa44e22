using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Kernel regressions evaluated at every row's own point in [0, 1], each group of rows on its own, without the n² pairs.
/// The first column of the values holds ones.
/// </summary>
internal abstract class RowSmoother(IDevice device)
{
    private const double LeastSpread = 1e-10;

    protected IDevice Device => device;

    public static RowSmoother Create(IDevice device, SmoothingKernel kernel, double bandwidth, RowRange[] groups) =>
        kernel.IsCompact ? new RunningSumSmoother(device, kernel, bandwidth, groups)
            : new GaussianSmoother(device, bandwidth, groups);

    /// <summary>The least-squares line at u = 0, from the weighted sums of 1, u, u², g and ug.</summary>
    public static (double Level, double Slope) Line(double ones, double linear, double squares, double values, double products)
    {
        var inverse = ones > GriddedColumn.LeastDenominator ? 1 / ones : 0;
        var (offset, mean) = (linear * inverse, values * inverse);
        var spread = (squares * inverse) - (offset * offset);
        var slope = spread > LeastSpread ? ((products * inverse) - (offset * mean)) / spread : 0;
        return (mean - (slope * offset), slope);
    }

    /// <summary>For each group, Σ w r r′, r being each column after the first less its local constant fit.</summary>
    public abstract void ResidualProducts(DeviceMatrix points, DeviceMatrix onesAndValues, in RowWeights weights,
        Span<double> products);

    /// <summary>Those residuals themselves, by column.</summary>
    public double[][] Residuals(DeviceMatrix points, DeviceMatrix onesAndValues, in RowWeights weights)
    {
        var (sums, values) = (Sums(points, onesAndValues, weights, 0), new double[points.Rows]);
        for (var j = 1; j < sums.Length; j++)
        {
            Device.Download(onesAndValues.Column(j), values);
            for (var row = 0; row < values.Length; row++)
                sums[j][row] = values[row] - (sums[0][row] > GriddedColumn.LeastDenominator ? sums[j][row] / sums[0][row] : 0);
        }

        return sums[1..];
    }

    /// <summary>The local linear fit of one column. Where a window holds one distinct point, the fit is flat.</summary>
    public (double[] Levels, double[] Slopes) LocalLinear(DeviceMatrix points, DeviceMatrix onesAndValue, in RowWeights weights,
        double bandwidth)
    {
        var (plain, linear) = (Sums(points, onesAndValue, weights, 0), Sums(points, onesAndValue, weights, 1));
        var squares = Sums(points, onesAndValue.Column(0), weights, 2)[0];
        var (levels, slopes) = (plain[1], linear[1]);
        for (var row = 0; row < levels.Length; row++)
        {
            var (level, slope) = Line(plain[0][row], linear[0][row], squares[row], levels[row], slopes[row]);
            (levels[row], slopes[row]) = (level, slope / bandwidth);
        }

        return (levels, slopes);
    }

    /// <summary>For each column g and row, Σ w K(u) uᵖᵒʷᵉʳ g, with u the distance from the row's point in bandwidths.</summary>
    public abstract double[][] Sums(DeviceMatrix points, DeviceMatrix values, in RowWeights weights, int power);
}
