namespace Ogive.Kernels;

/// <summary>Pairs of operations that a device may do in one pass over memory.</summary>
internal partial interface IDevice
{
    /// <summary>Uploads the columns, and gives their Gram matrix under the first member's weights.</summary>
    void UploadWithGram(ReadOnlySpan<HostColumn> columns, int[]? order, DeviceMatrix destination, in RowWeights weights,
        Span<double> gram)
    {
        Upload(columns, order, destination);
        Products(destination, destination, weights.Member(0), gram);
    }

    /// <summary>
    /// <see cref="CheckScores"/> under the first member's weights, and <see cref="FindNearRows"/> for the same fits.
    /// </summary>
    NearRows[] ScoresAndNearRows(in CheckLossData data, ReadOnlySpan<double> fits, ReadOnlySpan<double> taus,
        in RowWeights weights, ReadOnlySpan<double> radii, Span<double> scores, Span<double> losses)
    {
        CheckScores(data, fits, taus, weights.Member(0), scores, losses);
        return FindNearRows(data, fits, radii);
    }
}
