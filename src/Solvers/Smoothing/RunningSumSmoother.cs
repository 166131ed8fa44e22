using System.Numerics;
using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// A polynomial kernel's sums, exactly, from running power sums. Cells are a bandwidth wide, so the window of a row at
/// coordinate t holds its own cell, the rows above t in the cell before, and those below t in the next. Taking the rows in the
/// order of t therefore slides every cell's window at once, and reads each row only when its own turn comes.
/// </summary>
internal sealed class RunningSumSmoother : RowSmoother
{
    // A line under the biweight needs the powers up to the sixth.
    private const int Terms = 8;
    private const int ChunkRows = 2048;

    private readonly SmoothingKernel kernel;
    private readonly double radius, cellWidth;
    private readonly int width;
    private readonly int[] order;
    private readonly double[] coordinates, chunk, weighted, rowSums;

    // Σ w g zᵏ over each cell's window, by cell, power and padded column. z is the coordinate, carried on into the next cells.
    private readonly double[] windows;
    private double[] sums = [];

    public RunningSumSmoother(GroupedRows rows, SmoothingKernel kernel, double bandwidth)
        : base(rows, CellsOf(Math.Min(bandwidth, 1)))
    {
        (this.kernel, cellWidth, width) = (kernel, Math.Min(bandwidth, 1), HostTables.Padded(rows.Columns));
        radius = cellWidth / (2 * bandwidth);
        var most = rows.Groups.Max(group => group.Count);
        (order, coordinates) = (HugePages.Allocate<int>(most), HugePages.Allocate<double>(most));
        (chunk, weighted, rowSums) = (new double[(2 + rows.Columns) * ChunkRows], new double[width], new double[width]);
        windows = new double[Grid.Count * Terms * width];
    }

    /// <summary>The columns of one number a row of the largest group that an instance keeps.</summary>
    public static double Columns => 1.5;

    public override void Visit(int group, in RowWeights weights, int degree, Action<KernelSums> visitor)
    {
        var (program, results) = (Rows.Program, ((2 * degree) + 1) * Rows.Columns);
        if (sums.Length < results * ChunkRows)
            sums = new double[results * ChunkRows];
        Sort(group);
        OpenWindows(Moments(group));
        for (var first = 0; first < Rows.Groups[group].Count; first += ChunkRows)
        {
            var listed = order.AsMemory(first, Math.Min(ChunkRows, Rows.Groups[group].Count - first));
            var own = Rows.Describe(program.Begin(listed, weights), group);
            program.Fetch(program.Join(own.Points, program.Weights), chunk);
            program.Fetch(own.OnesAndValues, chunk.AsMemory(2 * listed.Length));
            program.Run();
            Slide(coordinates.AsSpan(first, listed.Length), 2 * degree);
            visitor(new(Rows.Describe(program.Begin(listed, weights), group), program.Given(sums, results)));
            program.Run();
        }
    }

    private static CellGrid CellsOf(double width)
    {
        var count = (int)Math.Ceiling(1 / width);
        return CellGrid.Even(0, count * width, count, Terms);
    }

    /// <summary>Multiplies a polynomial in z, which has room to grow, by a + b z + c z².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Multiply(Span<double> polynomial, double a, double b, double c)
    {
        double last = 0, beforeLast = 0;
        foreach (ref var own in polynomial)
            (own, last, beforeLast) = ((a * own) + (b * last) + (c * beforeLast), own, last);
    }

    private void Sort(int group)
    {
        var (rows, program) = (Rows.Groups[group], Rows.Program);
        program.Fetch(program.Locate(Rows.Begin(group, RowWeights.Unit).Points, Grid).Coordinate, coordinates);
        program.Run();
        for (var i = 0; i < rows.Count; i++)
            order[i] = rows.Start + i;
        Array.Sort(coordinates, order, 0, rows.Count);
    }

    /// <summary>At the least t, a window holds its own cell and all of the one before, whose z is its t less 2.</summary>
    private void OpenWindows(ReadOnlySpan<double> moments)
    {
        Span<double> shifted = stackalloc double[Terms];
        for (var i = 0; i < Grid.Count * Rows.Columns; i++)
        {
            var (cell, column) = Math.DivRem(i, Rows.Columns);
            shifted.Clear();
            if (cell > 0)
                moments.Slice((i - Rows.Columns) * Terms, Terms).CopyTo(shifted);
            for (var low = 1; low < Terms; low++)
            {
                for (var k = Terms - 1; k >= low; k--)
                    shifted[k] -= 2 * shifted[k - 1];
            }

            for (var k = 0; k < Terms; k++)
                windows[(((cell * Terms) + k) * width) + column] = moments[(i * Terms) + k] + shifted[k];
        }
    }

    /// <summary>Writes the sums of the rows in the chunk, which holds their points, weights and values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Slide(ReadOnlySpan<double> t, int highestPower)
    {
        var (count, columns, inverseWidth) = (t.Length, Rows.Columns, 1 / cellWidth);
        Span<double> polynomial = stackalloc double[(2 * kernel.Power) + highestPower + 1];
        for (var i = 0; i < count; i++)
        {
            // The device's own choice of cell, which matters for a point on an edge.
            var cell = (int)((chunk[i] * inverseWidth) - (t[i] / 2));
            for (var j = 0; j < columns; j++)
                weighted[j] = chunk[count + i] * chunk[((2 + j) * count) + i];
            if (cell > 0)
                AddPowers(cell - 1, 1, t[i] + 2, polynomial.Length);
            if (cell + 1 < Grid.Count)
                AddPowers(cell + 1, -1, t[i] - 2, polynomial.Length);

            // With u = radius (z - t), the kernel times a power of u is a polynomial in z.
            var start = -radius * t[i];
            polynomial.Clear();
            polynomial[0] = 1;
            for (var factor = 0; factor < kernel.Power; factor++)
                Multiply(polynomial, 1 - (start * start), -2 * start * radius, -radius * radius);
            for (var power = 0; power <= highestPower; power++)
            {
                if (power > 0)
                    Multiply(polynomial, start, radius, 0);
                SumWindow(cell, polynomial);
                for (var j = 0; j < columns; j++)
                    sums[(((power * columns) + j) * count) + i] = rowSums[j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddPowers(int cell, double factor, double z, int terms)
    {
        Span<Vector<double>> values = Wide.Vectors(weighted), window = Wide.Vectors(windows.AsSpan(cell * Terms * width, terms * width));
        for (var at = 0; at < window.Length; factor *= z)
        {
            foreach (var value in values)
                window[at++] += factor * value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SumWindow(int cell, ReadOnlySpan<double> polynomial)
    {
        Span<Vector<double>> result = Wide.Vectors(rowSums), window = Wide.Vectors(windows.AsSpan(cell * Terms * width));
        for (var j = 0; j < result.Length; j++)
        {
            var sum = Vector<double>.Zero;
            for (var k = 0; k < polynomial.Length; k++)
                sum += polynomial[k] * window[(k * result.Length) + j];
            result[j] = sum;
        }
    }
}
