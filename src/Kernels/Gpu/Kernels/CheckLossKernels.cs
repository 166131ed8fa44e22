namespace Ogive.Kernels.Gpu;

/// <summary>A slab of a <see cref="CheckLossData"/>.</summary>
internal readonly record struct CheckLossBlocks(Block X, Block Y, Block Jitter, Block InverseNorm);

internal readonly record struct CheckLossSetupKernel(CheckLossBlocks Data, double JitterSize, int Start) : IRowKernel
{
    private const int JitterStream = 2;

    public void Run(int row, int column)
    {
        var squares = 1e-200;
        for (var j = 0; j < Data.X.Columns; j++)
            squares += Data.X[row, j] * Data.X[row, j];
        Data.InverseNorm[row] = 1 / Math.Sqrt(squares);
        var uniform = (PhiloxWords.Of(Start + row, 0, JitterStream, 0).Word(0) / 2147483648.0) - 1;
        Data.Jitter[row] = uniform * JitterSize * (1 + Math.Abs(Data.Y[row]));
    }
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
            Keys[row, column] = Math.Abs(residual) * Data.InverseNorm[row];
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
