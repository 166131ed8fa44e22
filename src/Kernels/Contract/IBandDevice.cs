namespace Ogive.Kernels;

/// <summary>
/// A device that solves many reduced check-loss problems at once. The processor is not one: its own simplex is faster there.
/// </summary>
internal interface IBandDevice
{
    /// <summary>Copies the bands' rows of the data together. The caller disposes of them, or leaves them to the device.</summary>
    DeviceBuffer PlaceBands(in CheckLossData data, BandRows[] bands);

    /// <summary>
    /// For each band and then member, finds a point close to the minimum of the loss with all other rows held to their signs.
    /// The scores are those of <see cref="IDevice.CheckScores"/> at the bands' pilots.
    /// </summary>
    void FindCentres(DeviceBuffer bands, in RowWeights weights, ReadOnlySpan<double> scores, Span<double> centres);
}

/// <summary>Rows near a pilot fit.</summary>
/// <param name="Rows">Their places in the data, roughly in order of their keys.</param>
/// <param name="Residuals">Their residuals at the pilot.</param>
/// <param name="NearKey">A key that holds a few dozen rows at the pilot. At zero the band is left unsolved.</param>
internal sealed record BandRows(int[] Rows, double[] Residuals, double NearKey);

/// <summary>
/// One result of <see cref="IBandDevice.FindCentres"/>. It is exact about its point, however good that point is.
/// </summary>
internal readonly ref struct BandCentre(ReadOnlySpan<double> values, int p)
{
    /// <summary>The count of near rows, the iterations and the key come first, then the step, the score and the rows.</summary>
    public const int Header = 3;

    private readonly ReadOnlySpan<double> values = values;

    /// <summary>False when the band was left unsolved, or the near rows are too many to list.</summary>
    public bool IsListed => Count > 0 && Count <= MostRows(p);

    /// <summary>The rows with weight whose key at the centre is below <see cref="NearKey"/>.</summary>
    public int Count => (int)values[0];

    public int Iterations => (int)values[1];

    /// <summary>The band's own, or less where ties would bring too many rows within that.</summary>
    public double NearKey => values[2];

    /// <summary>The move from the pilot.</summary>
    public ReadOnlySpan<double> Step => values.Slice(Header, p);

    /// <summary>The score at the centre, if no row outside the band has changed sign.</summary>
    public ReadOnlySpan<double> Score => values.Slice(Header + p, p);

    public static int MostRows(int columns) => 64 + (10 * columns);

    public static int Length(int columns) => Header + (2 * columns) + (3 * MostRows(columns));

    /// <summary>A near row's place in the band, its residual at the centre, and its weight.</summary>
    public (int Row, double Residual, double Weight) Near(int index)
    {
        var near = values[(Header + (2 * p) + (3 * index))..];
        return ((int)near[0], near[1], near[2]);
    }
}
