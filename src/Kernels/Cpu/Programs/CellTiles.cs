using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Finds the cell and the coordinate within it of each point of a tile.</summary>
internal static unsafe class CellTiles<TV>
    where TV : unmanaged, IVector<TV>
{
    // Adding this rounds a number to a whole one, which is left in the low bits.
    private const double Rounder = 6755399441055744;

    /// <summary>Writes a column whose elements' low 32 bits are the cells, and then a column of coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Locate(CellGrid grid, double* points, double* located)
    {
        var coordinates = located + Height;
        TV low = TV.Of(grid.Low), high = TV.Of(grid.High);
        if (!grid.IsEven)
        {
            for (var i = 0; i < Height; i += TV.Count)
                TV.Store(coordinates + i, Clamp(TV.Load(points + i), low, high));
            var edges = grid.Edges;
            for (var i = 0; i < Height; i++)
            {
                var cell = grid.CellOf(coordinates[i]);
                ((long*)located)[i] = cell;
                coordinates[i] = (2 * (coordinates[i] - edges[cell]) / (edges[cell + 1] - edges[cell])) - 1;
            }

            return;
        }

        TV scale = TV.Of(grid.Count / (grid.High - grid.Low)), last = TV.Of(grid.Count - 1), rounder = TV.Of(Rounder);
        for (nint i = 0; i < Height; i += TV.Count)
        {
            var position = TV.MultiplyAdd(Clamp(TV.Load(points + i), low, high) - low, scale, TV.Of(-0.5));
            var rounded = TV.IfLess(position, last, position, last) + rounder;
            TV.Store(located + i, rounded);
            TV.Store(coordinates + i, TV.Of(2) * (position - (rounded - rounder)));
        }
    }

    /// <summary>A NaN goes to the high end, so that every cell is a real one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TV Clamp(TV point, TV low, TV high) => TV.Max(TV.IfLess(point, high, point, high), low);
}
