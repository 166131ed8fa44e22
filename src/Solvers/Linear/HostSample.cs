using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>The rows of a problem as the host holds them: their weights, and the order in which the device keeps them.</summary>
internal sealed class HostSample
{
    private const int TypicalRowCount = 255;
    private readonly double[]? weights;
    private readonly int[] typicalRows;

    /// <summary>At least one weight is positive.</summary>
    public HostSample(int rows, double[]? weights = null, int[]? order = null)
    {
        (Rows, this.weights, Order) = (rows, weights, order);
        var typical = new List<int>();
        var stretches = Math.Min(rows, TypicalRowCount);
        for (long stretch = 0; stretch < stretches; stretch++)
        {
            var (row, end) = ((int)(stretch * rows / stretches), (stretch + 1) * rows / stretches);
            while (row < end && !HasWeight(row))
                row++;
            if (row < end)
                typical.Add(row);
        }

        typicalRows = [.. typical];
    }

    public int Rows { get; }

    /// <summary>The host's row for each of the device's, where they differ.</summary>
    public int[]? Order { get; }

    /// <summary>Evenly spread rows that have weight.</summary>
    public ReadOnlySpan<int> TypicalRows => typicalRows;

    /// <summary>The power of two that brings a size to about 1.</summary>
    public static double ScaleFor(double size) => Math.ScaleB(1, -Math.Clamp(Math.ILogB(size), -1000, 1000));

    public int HostRow(int deviceRow) => Order is null ? deviceRow : Order[deviceRow];

    /// <summary>
    /// The column centred on a typical value, if asked, and scaled by a power of two to a typical size of 1. Medians keep
    /// outliers from costing the other rows their precision, and leave dummies and whole numbers exact.
    /// </summary>
    public HostColumn Standardise(double[] values, bool centre)
    {
        Span<double> typical = stackalloc double[typicalRows.Length];
        for (var i = 0; i < typical.Length; i++)
            typical[i] = values[typicalRows[i]];
        var offset = centre ? Selection.AtRank(typical, typical.Length / 2) : 0;
        var count = 0;
        foreach (var row in typicalRows)
        {
            if (values[row] != offset)
                typical[count++] = Math.Abs(values[row] - offset);
        }

        for (var row = 0; count == 0 && row < Rows; row++)
        {
            if (values[row] != offset && HasWeight(row))
                typical[count++] = Math.Abs(values[row] - offset);
        }

        var size = count > 0 ? Selection.AtRank(typical[..count], count / 2) : offset != 0 ? Math.Abs(offset) : 1;
        return new HostColumn(values, offset, ScaleFor(size));
    }

    public bool HasWeight(int row) => weights is null || weights[row] > 0;
}
