using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Finds the cell and the coordinate within it of each point of a tile.</summary>
internal readonly unsafe struct CellTiles<TV>(GriddedColumn source)
    where TV : unmanaged, IVector<TV>
{
    // Adding this rounds a number to a whole one, which is left in the low bits.
    private const double Rounder = 6755399441055744;

    private readonly Tiles points = new(source.Column);

    public CellGrid Grid { get; } = source.Grid;

    /// <summary>A cell is the low 32 bits of its element of <paramref name="cells"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Locate(int tile, long* cells, double* coordinates)
    {
        var grid = Grid;
        TV low = TV.Of(grid.Low), high = TV.Of(grid.High);
        var column = points[tile];
        Prefetcher.Columns(points[tile + 2], 1);
        for (var i = 0; i < Height; i += TV.Count)
        {
            var point = TV.Load(column + i);
            TV.Store(coordinates + i, TV.Max(TV.IfLess(point, high, point, high), low));
        }

        if (!grid.IsEven)
        {
            var edges = grid.Edges;
            for (var i = 0; i < Height; i++)
            {
                var cell = grid.CellOf(coordinates[i]);
                cells[i] = cell;
                coordinates[i] = (2 * (coordinates[i] - edges[cell]) / (edges[cell + 1] - edges[cell])) - 1;
            }

            return;
        }

        TV scale = TV.Of(grid.Count / (grid.High - grid.Low)), last = TV.Of(grid.Count - 1), rounder = TV.Of(Rounder);
        for (var i = 0; i < Height; i += TV.Count)
        {
            var position = TV.MultiplyAdd(TV.Load(coordinates + i) - low, scale, TV.Of(-0.5));
            var rounded = TV.IfLess(position, last, position, last) + rounder;
            TV.Store((double*)cells + i, rounded);
            TV.Store(coordinates + i, TV.Of(2) * (position - (rounded - rounder)));
        }
    }
}
