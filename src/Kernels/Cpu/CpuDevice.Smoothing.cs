namespace Ogive.Kernels.Cpu;

internal sealed unsafe partial class CpuDevice<TV>
{
    private CpuBuffer? pieceTable;

    public void StoreWeights(in RowWeights weights, DeviceMatrix destination) =>
        Sweep(new StoreWeightsPass<TV>(Over(destination, weights), new Tiles(destination.Slice(0, weights.Count))),
            destination, []);

    public void PredictWithSlopes(in Probabilities model, DeviceMatrix index, DeviceMatrix probabilitiesAndSlopes) =>
        Sweep(new PredictWithSlopesPass<TV>(new(model), model.Link, index, new Tiles(probabilitiesAndSlopes)), index, []);

    public void Gram(DeviceMatrix values, RowRange rows, in RowWeights weights, Span<double> products) =>
        sweeper.Run(new GramPass<TV, WeightTiles<TV>>(new Tiles(values), new(weights.Member(0), rows)), rows, values.Columns,
            products[..(values.Columns * values.Columns)]);

    public void CellMoments(in GriddedColumn points, DeviceMatrix values, RowRange rows, in RowWeights weights,
        Span<double> moments) =>
        RunWhole(new CellMomentPass<TV>(new(points), default, new Tiles(values), new(weights.Member(0), rows), rows), rows,
            moments[..(points.Grid.Count * values.Columns * points.Grid.Terms)]);

    public void JointCellMoments(in GriddedColumn first, in GriddedColumn second, RowRange rows, in RowWeights weights,
        Span<double> moments) =>
        RunWhole(new CellMomentPass<TV>(new(first), new CellTiles<TV>(second), default, new(weights.Member(0), rows), rows),
            rows,
            moments[..(first.Grid.Count * second.Grid.Count * second.Grid.Terms * first.Grid.Terms)]);

    public void EvaluatePieces(in GriddedColumn points, ReadOnlySpan<double> coefficients, RowRange rows,
        DeviceMatrix destination) =>
        sweeper.Run(new PiecePass<TV>(Pieces(points, coefficients, destination.Columns), rows, destination), rows, 1, []);

    public void RatioResidualProducts(in GriddedColumn points, ReadOnlySpan<double> coefficients, DeviceMatrix values,
        RowRange rows,
        in RowWeights weights, Span<double> products) =>
        sweeper.Run(new RatioResidualPass<TV>(Pieces(points, coefficients, values.Columns + 1), new Tiles(values),
            new(weights.Member(0), rows)), rows, values.Columns, products[..(values.Columns * values.Columns)]);

    /// <summary>One segment, since a table for each would cost more to clear and add up than the rows do.</summary>
    private void RunWhole(in CellMomentPass<TV> pass, RowRange rows, Span<double> moments)
    {
        fixed (double* own = moments)
        {
            // Sums that straddle cache lines are slow to add to, so such a table is filled elsewhere and copied.
            var isAligned = (nuint)own % 64 == 0;
            var scratch = sweeper.Workspace(pass.Scratch + (isAligned ? 0 : moments.Length));
            var table = isAligned ? own : scratch + pass.Scratch;
            new Span<double>(table, moments.Length).Clear();
            pass.Add(rows.Start / Tiles.Height, Tiles.Covering(rows.End), scratch, table);
            if (!isAligned)
                new Span<double>(table, moments.Length).CopyTo(moments);
        }
    }

    /// <summary>Lays the coefficients out by cell, then power, then column, with the columns padded to whole vectors.</summary>
    private PieceTiles<TV> Pieces(in GriddedColumn points, ReadOnlySpan<double> coefficients, int columns)
    {
        var (grid, terms, padded) = (points.Grid, points.Grid.Terms, PieceTiles<TV>.Padded(columns));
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

        return new PieceTiles<TV>(new(points), pieceTable.Start, columns);
    }
}
