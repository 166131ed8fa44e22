namespace Ogive.Kernels;

/// <summary>
/// Vector arithmetic for problems small enough to stay in the host's cache. A <c>rows</c> argument is a whole number of
/// tiles, and every span of one number a row is at least that long.
/// </summary>
internal interface IHostArithmetic
{
    /// <summary>result = X v over the leading columns of X.</summary>
    void Multiply(HostMatrix x, int rows, ReadOnlySpan<double> v, Span<double> result);

    /// <summary>1/‖x‖ for each row, or a huge finite number for a zero row.</summary>
    void InverseNorms(HostMatrix x, int rows, Span<double> result);

    /// <summary>values -= step * direction.</summary>
    void SubtractMultiple(Span<double> values, int rows, double step, ReadOnlySpan<double> direction);

    /// <summary>Σ w x x′ over the leading columns.</summary>
    void Gram(HostMatrix x, int rows, int columns, ReadOnlySpan<double> weights, Span<double> gram);

    /// <summary>
    /// Writes moved = start - X step. Over the rows whose sign changed, adds to the score the change in
    /// Σ w (tau - 1{r &lt; 0}) x, and returns Σ w |moved|.
    /// </summary>
    double Move(HostMatrix x, int rows, ReadOnlySpan<double> start, ReadOnlySpan<double> step, ReadOnlySpan<double> weights,
        Span<double> moved, Span<double> score);

    /// <summary>-1 for a negative residual, 1 for any other, and 0 for a row without weight.</summary>
    void Sides(int rows, ReadOnlySpan<double> residuals, ReadOnlySpan<double> weights, Span<double> sides);

    /// <summary>Lists the rows with weight whose |residual| * inverseNorm is at most the limit, and counts them.</summary>
    int RowsWithin(int rows, ReadOnlySpan<double> residuals, ReadOnlySpan<double> inverseNorms, ReadOnlySpan<double> weights,
        double limit, Span<int> found);

    /// <summary>
    /// Lists the rows whose residual - t * rate reaches zero at some t below <paramref name="reach"/>, with that t, and
    /// counts them. A row takes part when side * rate exceeds the tolerance, its side being 1, -1, or 0 to stay out.
    /// </summary>
    int Crossings(int rows, ReadOnlySpan<double> residuals, ReadOnlySpan<double> sides, ReadOnlySpan<double> rates,
        double tolerance, double reach, Span<int> found, Span<double> times);
}
