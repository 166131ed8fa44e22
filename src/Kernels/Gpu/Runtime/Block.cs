using ILGPU;

namespace Ogive.Kernels.Gpu;

/// <summary>Column-major numbers in device memory, as a kernel sees them. Indices and codes are held as doubles too.</summary>
/// <param name="Data">From the first element on.</param>
/// <param name="Stride">The distance between columns.</param>
/// <param name="Columns">Zero for an absent operand.</param>
internal readonly record struct Block(ArrayView<double> Data, int Stride, int Columns)
{
    /// <summary>The columns, counting an absent operand as a column of ones.</summary>
    public int Width => Math.Max(Columns, 1);

    public ref double this[int at] => ref Data[at];

    public ref double this[int row, int column] => ref Data[(column * Stride) + row];

    /// <summary>A member's element, where a single column serves every member and an absent operand is 1.</summary>
    public double Member(int row, int member) => Columns == 0 ? 1 : this[row, Columns > 1 ? member : 0];

    /// <summary>A row times the coefficients from <paramref name="first"/> on.</summary>
    public double Dot(int row, Block coefficients, int first)
    {
        var sum = 0.0;
        for (var j = 0; j < Columns; j++)
            sum += this[row, j] * coefficients[first + j];
        return sum;
    }

    /// <summary>Some columns, from a row on.</summary>
    public Block From(int row, int column, int columns) => new(Data.SubView((column * Stride) + row), Stride, columns);
}
