namespace Ogive.Kernels.Gpu;

/// <summary>X times a member's coefficients or, with cells, the member's coefficient for the row's cell.</summary>
internal readonly record struct LinearIndex(Block X, Block Cells, Block Coefficients, long Count)
{
    public static LinearIndex Of(Slab slab, DeviceMatrix x, DeviceGroups? cells, Block coefficients) =>
        new(slab.Read(cells is null ? x : null), slab.Codes(cells), coefficients, cells?.Count ?? x.Columns);

    public double At(int row, int member) => Cells.Columns == 0
        ? X.Dot(row, Coefficients, member * (int)Count)
        : Coefficients[(member * (int)Count) + (int)Cells[row]];
}

internal readonly record struct PredictKernel(LinearIndex Index, Block NormalTail, Block To, Link Link) : IRowKernel
{
    public void Run(int row, int column) => To[row, column] = DeviceMath.Probability(Link, Index.At(row, column), NormalTail);
}

internal readonly record struct InverseProbabilityKernel(Block Probabilities, Block D, Block Z, Block To, double Limit)
    : IRowKernel
{
    public void Run(int row, int column)
    {
        // d is 0 or 1, so only one of the two terms is there.
        var numerator = D[row] < 0.5 ? Z.Member(row, column) : 1 - Z.Member(row, column);
        var denominator = D[row] < 0.5 ? Probabilities[row, column] : 1 - Probabilities[row, column];
        To[row, column] = Math.Abs(denominator) > Limit ? 1 - (numerator / denominator) : 1;
    }
}

/// <summary>
/// Each row's weighted log-likelihood log F(t), with t its index signed by the outcome, the first derivative in the index and
/// minus the second. Only the slopes must be present.
/// </summary>
internal readonly record struct LikelihoodKernel(
    LinearIndex Index, Block Outcome, Block Weights, Block NormalTail, Block Slopes, Block Values, Block Curvatures, Link Link)
    : IRowKernel
{
    public void Run(int row, int column)
    {
        double sign = (2 * Outcome[row]) - 1, t = sign * Index.At(row, column), weight = Weights[row, column];
        var exponent = Link == Link.Logit ? Math.Abs(t) : 0.5 * t * t;
        var decay = DeviceMath.Decay(exponent);

        // F(-|t|) is this times the decay. The lower tail leaves the decay out of both F and its density.
        var scaledTail = Link == Link.Logit ? 1 / (1 + decay) : DeviceMath.ScaledNormalTail(Math.Abs(t), NormalTail);
        var likelihood = t < 0 ? scaledTail : 1 - (scaledTail * decay);
        var slope = (t < 0 ? 1 : decay) * (Link == Link.Logit ? scaledTail : DeviceMath.NormalPeak / likelihood);
        Slopes[row, column] = weight * sign * slope;
        if (Values.Columns > 0)
            Values[row, column] = weight * (DeviceMath.Log(likelihood) - (t < 0 ? exponent : 0));
        if (Curvatures.Columns > 0)
            Curvatures[row, column] = weight * (Link == Link.Logit ? decay * scaledTail * scaledTail : slope * (slope + t));
    }
}
