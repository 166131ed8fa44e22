namespace Ogive.Kernels.Gpu;

/// <summary>A slab of a <see cref="CheckLossData"/>.</summary>
internal readonly record struct CheckLossBlocks(Block X, Block Y, Block Jitter);

internal readonly record struct JitterKernel(Block Y, Block Jitter, double Size, int Start) : IRowKernel
{
    private const int JitterStream = 2;

    public void Run(int row, int column)
    {
        var uniform = (PhiloxWords.Of(Start + row, 0, JitterStream, 0).Word(0) / 2147483648.0) - 1;
        Jitter[row] = uniform * Size * (1 + Math.Abs(Y[row]));
    }
}

/// <summary>1/‖x‖, or a huge finite number for a zero row.</summary>
internal readonly record struct InverseNormKernel(Block X, Block To) : IRowKernel
{
    public static double Of(Block x, int row)
    {
        var squares = 1e-200;
        for (var j = 0; j < x.Columns; j++)
            squares += x[row, j] * x[row, j];
        return 1 / Math.Sqrt(squares);
    }

    public void Run(int row, int column) => To[row] = Of(X, row);
}

/// <summary>
/// Writes whichever outputs are present, for each fit. Every pass that needs a row's side of a fit runs this one kernel, so
/// they agree however the compiler rounds.
/// </summary>
internal readonly record struct JitteredResidualKernel(
    CheckLossBlocks Data, Block Fits, Block Taus, Block Residuals, Block Keys, Block Slopes) : IRowKernel
{
    public void Run(int row, int column)
    {
        var residual = Data.Y[row] - Data.X.Dot(row, Fits, column * Data.X.Columns) + Data.Jitter[row];
        if (Residuals.Columns > 0)
            Residuals[row, column] = residual;
        if (Keys.Columns > 0)
            Keys[row, column] = Math.Abs(residual) * InverseNormKernel.Of(Data.X, row);
        if (Slopes.Columns > 0)
            Slopes[row, column] = residual < 0 ? Taus[column] - 1 : Taus[column];
    }
}

internal readonly record struct ResidualKernel(Block X, Block Y, Block Fits, Block Taus, Block To, Block Losses, double Tolerance)
    : IRowKernel
{
    public void Run(int row, int column)
    {
        var e = Y[row] - X.Dot(row, Fits, column * X.Columns);
        Losses[row, column] = e * (e < 0 ? Taus[column] - 1 : Taus[column]);
        To[row, column] = Math.Abs(e) < Tolerance * (1 + Math.Abs(Y[row])) ? 0 : e;
    }
}

/// <summary>Writes each row's weight in a bread, then its weight in a meat.</summary>
internal readonly record struct SandwichWeightKernel(Block Residuals, Block Weights, Block To, double Tau, double Bandwidth)
    : IRowKernel
{
    public void Run(int row, int column)
    {
        var u = Residuals[row] / Bandwidth;
        var inside = Math.Max(1 - (u * u), 0);
        var slope = Weights[row] * (Residuals[row] < 0 ? Tau - 1 : Tau);
        To[row, 0] = Weights[row] * 15 / (16 * Bandwidth) * inside * inside;
        To[row, 1] = slope * slope;
    }
}
