namespace Ogive.Kernels.Cpu;

internal sealed unsafe partial class CpuDevice<TV>
{
    private CpuBuffer? pieceTable;

    public void StoreWeights(in RowWeights weights, DeviceMatrix destination) =>
        Sweep(new StoreWeightsPass<TV>(Over(destination, weights), new Tiles(destination.Slice(0, weights.Count))), destination, []);

    public void CellMoments(in GriddedColumn points, DeviceMatrix values, RowRange rows, in RowWeights weights, Span<double> moments) =>
        RunWhole(new CellMomentPass<TV>(new(points), default, new Tiles(values), new(weights.Member(0), rows), rows), rows,
            moments[..(points.Grid.Count * values.Columns * points.Grid.Terms)]);

    public void JointCellMoments(in GriddedColumn first, in GriddedColumn second, RowRange rows, in RowWeights weights,
        Span<double> moments) =>
        RunWhole(new CellMomentPass<TV>(new(first), new CellTiles<TV>(second), default, new(weights.Member(0), rows), rows), rows,
            moments[..(first.Grid.Count * second.Grid.Count * second.Grid.Terms * first.Grid.Terms)]);

    public void EvaluatePieces(in GriddedColumn points, ReadOnlySpan<double> coefficients, RowRange rows, DeviceMatrix destination) =>
        sweeper.Run(new PiecePass<TV>(new(points), AcrossColumns(points.Grid, coefficients, destination.Columns), default, rows,
            destination), rows, 1, []);

    public void SubtractPieceRatios(in GriddedColumn points, ReadOnlySpan<double> coefficients, DeviceMatrix values, RowRange rows,
        DeviceMatrix destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Columns, destination.Columns);
        sweeper.Run(new PiecePass<TV>(new(points), AcrossColumns(points.Grid, coefficients, values.Columns + 1), new Tiles(values),
            rows, destination), rows, 1, []);
    }

    /// <summary>One segment, since a table for each would cost more to clear and add up than the rows do.</summary>
    private void RunWhole(in CellMomentPass<TV> pass, RowRange rows, Span<double> moments)
    {
        var scratch = sweeper.Workspace(pass.Scratch + moments.Length);
        var table = new Span<double>(scratch + pass.Scratch, moments.Length);
        table.Clear();
        pass.Add(rows.Start / Tiles.Height, Tiles.Covering(rows.End), scratch, scratch + pass.Scratch);
        table.CopyTo(moments);
    }

    /// <summary>The coefficients by cell, then power, then column, with the columns padded to whole vectors.</summary>
    private double* AcrossColumns(CellGrid grid, ReadOnlySpan<double> coefficients, int columns)
    {
        var (terms, padded) = (grid.Terms, PiecePass<TV>.Padded(columns));
        var length = (long)grid.Count * terms * padded;
        if (pieceTable is null || pieceTable.Length < length)
        {
            pieceTable?.Dispose();
            pieceTable = memory.Allocate(length);
        }

        var table = pieceTable.Start;
        for (var cell = 0; cell < grid.Count; cell++)
        {
            for (var k = 0; k < terms; k++)
            {
                for (var j = 0; j < padded; j++)
                    *table++ = j < columns ? coefficients[(((cell * columns) + j) * terms) + k] : 0;
            }
        }

        return pieceTable.Start;
    }
}
