using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Weighted least squares for a batch of weights, by the normal equations, which are accurate on whitened or orthogonal
/// columns. A column that a member's weights make redundant gets a zero coefficient.
/// </summary>
internal sealed class LeastSquares(IDevice device, int columns, int mostMembers)
{
    private readonly double[] products = new double[mostMembers * (columns + 1) * (columns + 1)];

    /// <summary>The Gram matrix of the member that was fitted last.</summary>
    public Cholesky Gram { get; } = new(columns);

    public void Fit(DeviceMatrix x, DeviceMatrix target, in RowWeights weights, Span<double> coefficients)
    {
        var p = x.Columns;
        device.Products(x, x, weights, products);
        device.Products(target, x, weights, coefficients);
        for (var k = 0; k < weights.Count; k++)
        {
            Gram.Factor(products.AsSpan(k * p * p), p);
            Gram.Solve(coefficients.Slice(k * p, p));
        }
    }

    /// <summary><paramref name="targets"/> has one column, or one for each member.</summary>
    public void Fit(in SeriesBasis basis, DeviceMatrix targets, in RowWeights weights, Span<double> coefficients)
    {
        var (p, size) = (basis.Columns, basis.Columns + 1);
        device.SeriesProducts(basis, targets, weights, products);
        for (var k = 0; k < weights.Count; k++)
        {
            var own = products.AsSpan(k * size * size, size * size);
            Gram.Factor(own, size);
            own.Slice(p * size, p).CopyTo(coefficients[(k * p)..]);
            Gram.Solve(coefficients.Slice(k * p, p));
        }
    }

    /// <summary>Element j is the weighted sum of squared leave-one-out errors of the fit on columns 0 to j.</summary>
    public double[] LeaveOneOutErrors(in SeriesBasis basis, DeviceMatrix target, in RowWeights weights)
    {
        var (p, size) = (basis.Columns, basis.Columns + 1);
        device.SeriesProducts(basis, target, weights, products);
        Gram.Factor(products, size);
        var coefficients = products.AsSpan(p * size, p);
        var errors = new double[p];
        Gram.SolveLower(coefficients);
        device.SeriesLeaveOneOut(basis, target, weights, Gram.LowerInverse(), coefficients, errors);
        return errors;
    }
}
