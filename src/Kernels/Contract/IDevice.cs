namespace Ogive.Kernels;

/// <summary>
/// Whole passes over resident data, for a batch of weights or coefficients. Small matrices are row-major, and batches
/// lie one member after another. Sums run over fixed blocks in a fixed order, so a member's result depends neither on
/// the threads nor on the rest of its batch. One caller uses a device at a time; <see cref="Fork"/> serves more.
/// </summary>
internal partial interface IDevice : IDisposable
{
    string Name { get; }

    int Threads { get; }

    /// <summary>The arithmetic for the small problems that are finished on the host.</summary>
    IHostArithmetic Host { get; }

    /// <summary>A lane that shares this device's data and may run beside other lanes.</summary>
    IDevice Fork(int threads = 1);

    /// <summary>A matrix whose contents are undefined until they are written.</summary>
    DeviceMatrix Allocate(int rows, int columns);

    /// <summary>Row i of the destination takes the columns' element <c>order[i]</c>, or element i without an order.</summary>
    void Upload(ReadOnlySpan<HostColumn> columns, int[]? order, DeviceMatrix destination);

    DeviceGroups Upload(int[] codes, int count);

    /// <summary>Copies the listed rows into the leading rows of another matrix.</summary>
    void Gather(DeviceMatrix source, ReadOnlySpan<int> rows, DeviceMatrix destination);

    /// <summary>Copies the listed rows to the host's leading columns, and zeroes the rest of their last tile.</summary>
    void Gather(DeviceMatrix source, ReadOnlySpan<int> rows, HostMatrix destination);

    /// <summary>
    /// Each member's weights at the listed rows, <paramref name="stride"/> apart and zero to the end of a tile.
    /// </summary>
    void Gather(in RowWeights weights, ReadOnlySpan<int> rows, Span<double> destination, int stride);

    /// <summary>
    /// Bootstrap weights for <paramref name="rows"/> rows. Rows of one unit share a weight; by default each is its own.
    /// </summary>
    RandomWeights CreateRandomWeights(RandomWeightKind kind, long seed, int rows, DeviceGroups? units);

    /// <summary>
    /// Replaces column j by the columns up to j combined with row j of a lower triangular matrix. Returns a bound on the new
    /// rows' norms, which is infinite where a device would need another pass to tell.
    /// </summary>
    double Transform(DeviceMatrix x, ReadOnlySpan<double> lowerTriangle);

    /// <summary>Writes a fixed jitter within ±size·(1 + |y|).</summary>
    void WriteJitter(in CheckLossData data, double size);

    /// <summary>The rows whose norm exceeds a length, in order.</summary>
    int[] LongRows(DeviceMatrix x, double length);

    /// <summary>Σ w x for each member.</summary>
    void Sums(DeviceMatrix x, in RowWeights weights, Span<double> sums);

    /// <summary>Σ w x within each group, by member, then column, then group.</summary>
    void GroupSums(DeviceMatrix x, in RowWeights weights, DeviceGroups groups, Span<double> sums);

    /// <summary>Σ w left right′ for each member. Equal views cost half, and rows without weight cost little.</summary>
    void Products(DeviceMatrix left, DeviceMatrix right, in RowWeights weights, Span<double> products);

    /// <summary>Σ s s′ over the rows' scores, or over their sums within clusters.</summary>
    void ScoreProducts(in RowScores scores, DeviceGroups? clusters, Span<double> products);

    /// <summary>
    /// Writes a column of probabilities, or with <see cref="Link.Identity"/> of fitted values, for each member.
    /// </summary>
    void Predict(in Probabilities model, RowRange rows, DeviceMatrix destination);

    /// <summary>
    /// Σ w (tau - 1{r &lt; 0}) x by fit and then member, r being the jittered residual. Unless
    /// <paramref name="losses"/> is empty, it gets the matching Σ w ρ(r).
    /// </summary>
    void CheckScores(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> taus, in RowWeights weights,
        Span<double> scores, Span<double> losses);

    /// <summary>The keys of as many leading rows as <paramref name="keys"/> holds.</summary>
    void Keys(in CheckLossData data, ReadOnlySpan<double> fit, Span<double> keys);

    /// <summary>
    /// For each fit, the rows whose key is below its radius, in order. Residuals equal those of <see cref="CheckScores"/>
    /// to the bit.
    /// </summary>
    NearRows[] FindNearRows(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> radii);

    /// <summary>
    /// Writes y - x·b for each fit, as zero where it is within tolerance·(1 + |y|) of zero. The losses are Σ w ρ(y - x·b)
    /// under the first member's weights, before that rounding.
    /// </summary>
    void Residuals(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> taus, in RowWeights weights,
        double tolerance, DeviceMatrix destination, Span<double> losses);

    /// <summary>
    /// The gradient of a logit or probit log-likelihood at each member's coefficients. Unless their spans are empty, also
    /// the log-likelihood and minus its Hessian.
    /// </summary>
    void BinaryLikelihood(in Probabilities model, DeviceMatrix outcome, in RowWeights weights, Span<double> gradients,
        Span<double> logLikelihoods, Span<double> curvatures);

    /// <summary>
    /// Writes 1 - d(1 - z)/(1 - p) - (1 - d)z/p for each member, taking a term as zero where its denominator is within
    /// <paramref name="limit"/> of zero. <paramref name="z"/> has one column, or is the destination itself.
    /// </summary>
    void InverseProbabilityContrast(in Probabilities model, DeviceMatrix d, DeviceMatrix z, double limit,
        DeviceMatrix destination);

    /// <summary>
    /// For each member, the weighted Gram matrix of the basis followed by its target: one column, or one for each.
    /// </summary>
    void SeriesProducts(in SeriesBasis basis, DeviceMatrix targets, in RowWeights weights, Span<double> products);

    void SeriesPredict(in SeriesBasis basis, ReadOnlySpan<double> coefficients, DeviceMatrix destination);

    /// <summary>
    /// Element j is the weighted sum of squared leave-one-out errors of the fit on columns 0 to j.
    /// <paramref name="orthonormaliser"/> is as in <see cref="Transform"/>, and the coefficients are those of its columns.
    /// A row that fits itself alone is predicted as zero.
    /// </summary>
    void SeriesLeaveOneOut(in SeriesBasis basis, DeviceMatrix target, in RowWeights weights, ReadOnlySpan<double> orthonormaliser,
        ReadOnlySpan<double> coefficients, Span<double> errors);
}
