namespace Ogive.Kernels.Gpu;

/// <summary>Writes each point's cell, found by bisection, and then its coordinate in that cell.</summary>
internal readonly record struct LocateKernel(Block Points, Block Edges, Block To, int Cells) : IRowKernel
{
    public void Run(int row, int column)
    {
        var point = Math.Max(Math.Min(Points[row, 0], Edges[Cells]), Edges[0]);
        var cell = 0;
        for (var count = Cells; count > 1; count -= count / 2)
            cell += point >= Edges[cell + (count / 2)] ? count / 2 : 0;
        To[row, 0] = cell;
        To[row, 1] = (2 * (point - Edges[cell]) / (Edges[cell + 1] - Edges[cell])) - 1;
    }
}

/// <summary>Column k is a located point's coordinate to the power k.</summary>
internal readonly record struct PowerKernel(Block Located, Block To) : IRowKernel
{
    public void Run(int row, int column)
    {
        var power = 1.0;
        for (var k = 0; k < column; k++)
            power *= Located[row, 1];
        To[row, column] = power;
    }
}

/// <summary>
/// A thread owns one product of a factor and a power, in every cell of one run of rows' table, so that no two threads add
/// to the same number and no atomics are needed.
/// </summary>
internal readonly record struct CellMomentKernel(
    Block Located, Block Second, Block Factors, Block Powers, Block Tables, int SecondCells, int Rows, int RunRows) : IRowKernel
{
    public void Run(int entry, int run)
    {
        var end = Math.Min(Rows, (run + 1) * RunRows);
        for (var row = run * RunRows; row < end; row++)
        {
            var cell = ((int)Located[row, 0] * SecondCells) + (Second.Columns > 0 ? (int)Second[row, 0] : 0);
            Tables[(cell * Factors.Columns * Powers.Columns) + entry, run] +=
                Factors[row, entry / Powers.Columns] * Powers[row, entry % Powers.Columns];
        }
    }
}

/// <summary>Piecewise polynomials, by Horner's rule.</summary>
internal readonly record struct PieceKernel(Block Located, Block Coefficients, Block To, int Terms) : IRowKernel
{
    public void Run(int row, int column)
    {
        var first = (((int)Located[row, 0] * To.Columns) + column) * Terms;
        var sum = 0.0;
        for (var k = 1; k <= Terms; k++)
            sum = (sum * Located[row, 1]) + Coefficients[first + Terms - k];
        To[row, column] = sum;
    }
}

/// <summary>The values less the polynomials' ratios to the first, in the rows that have weight.</summary>
internal readonly record struct RatioResidualKernel(Block Pieces, Block Values, Block Weights, Block To) : IRowKernel
{
    public void Run(int row, int column)
    {
        var inverse = Pieces[row, 0] > GriddedColumn.LeastDenominator ? 1 / Pieces[row, 0] : 0;
        var used = Weights[row, 0] != 0 ? inverse : 0;
        To[row, column] = Values[row, column] - (Pieces[row, column + 1] * used);
    }
}
