namespace Ogive.Kernels;

/// <summary>
/// The passes behind kernel-weighted local polynomials. Any kernel sum follows from the moments within cells on which the
/// kernel is a polynomial, exactly or to rounding, so one pass serves every point of evaluation. Sums use the first
/// member of their weights.
/// </summary>
internal partial interface IDevice
{
    /// <summary>Writes each member's weights to a column, for work that reads them many times.</summary>
    void StoreWeights(in RowWeights weights, DeviceMatrix destination);

    /// <summary>Σ w g tᵏ by the point's cell, then column g of the values, then power k.</summary>
    void CellMoments(in GriddedColumn points, DeviceMatrix values, RowRange rows, in RowWeights weights, Span<double> moments);

    /// <summary>
    /// Σ w sᵐ tᵏ by the first column's cell, the second's cell, the second's power m, then the first's power k.
    /// </summary>
    void JointCellMoments(in GriddedColumn first, in GriddedColumn second, RowRange rows, in RowWeights weights,
        Span<double> moments);

    /// <summary>Writes a piecewise polynomial to each column. Coefficients run by cell, then column, then power.</summary>
    void EvaluatePieces(in GriddedColumn points, ReadOnlySpan<double> coefficients, RowRange rows, DeviceMatrix destination);

    /// <summary>
    /// Σ w r r′, where r is each column j of the values less piecewise polynomial j + 1 over polynomial 0, or the value
    /// itself where polynomial 0 is not above 1e-200.
    /// </summary>
    void RatioResidualProducts(in GriddedColumn points, ReadOnlySpan<double> coefficients, DeviceMatrix values, RowRange rows,
        in RowWeights weights, Span<double> products);
}

/// <summary>One column, and the cells that its values fall in.</summary>
internal readonly record struct GriddedColumn(DeviceMatrix Column, CellGrid Grid)
{
    /// <summary>The least denominator in <see cref="IDevice.RatioResidualProducts"/>.</summary>
    public const double LeastDenominator = 1e-200;
}
