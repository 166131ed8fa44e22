using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// For one tile and member: X times the member's coefficients or, with cells, the coefficient of each row's cell.
/// </summary>
internal readonly unsafe struct LinearTiles<TV>(DeviceMatrix regressors, DeviceGroups? cells, double[] coefficients)
    where TV : unmanaged, IVector<TV>
{
    private readonly Tiles x = new(regressors);
    private readonly CpuGroups? groups = (CpuGroups?)cells;

    public LinearTiles(in Probabilities model)
        : this(model.X, model.Cells, model.Coefficients)
    {
    }

    public void Fetch(int tile) => Prefetcher.Columns(x[tile], groups is null ? x.Columns : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int tile, int member, double* result)
    {
        if (groups is null)
        {
            fixed (double* own = coefficients.AsSpan(member * x.Columns, x.Columns))
                Tile<TV>.Combine(x[tile], x.Columns, own, result);
            return;
        }

        var table = coefficients.AsSpan(member * groups.Count, groups.Count);
        var codes = groups.Codes.AsSpan(tile * Height);
        for (var i = 0; i < Height; i++)
            result[i] = i < codes.Length ? table[codes[i]] : 0;
    }
}
