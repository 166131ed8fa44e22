using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// A design on the device with its collinear columns dropped, the later ones first, and the rest made orthonormal under
/// the weights. The transform is triangular, so leading columns span what the leading originals did, and every method
/// here also takes vectors for just those.
/// </summary>
internal sealed partial class WhitenedDesign
{
    // A column is collinear when the earlier ones leave this share of its spread, as in R, or only its rounding error.
    private const double CollinearShare = 1e-7;
    private const double RoundingShare = 1e-13;

    // The shift keeps a factorisation stable however ill-conditioned the columns are; further rounds undo its effect.
    private const double Shift = 1e-12;
    private const double WellConditionedPivot = 1e-5;
    private const double NegligibleShare = 1e-7;

    private readonly double[] transform;
    private readonly bool hasIntercept;

    private WhitenedDesign(HostSample sample, DeviceMatrix storage, HostColumn[] originals, int[] kept, bool hasIntercept)
    {
        (Sample, Storage, Originals, Kept, this.hasIntercept) = (sample, storage, originals, kept, hasIntercept);
        transform = new double[kept.Length * kept.Length];
        Dense.SetIdentity(transform, kept.Length);
    }

    public HostSample Sample { get; }

    /// <summary>The whitened columns, then the spare ones that the caller asked for.</summary>
    public DeviceMatrix Storage { get; }

    public DeviceMatrix X => Storage.Slice(0, Columns);

    public int Columns => Kept.Length;

    /// <summary>For each whitened column, its place among the columns given.</summary>
    public int[] Kept { get; }

    public HostColumn[] Originals { get; }

    /// <summary>A bound on the norms of the whitened rows.</summary>
    public double LongestRow { get; private set; }

    public bool HasIntercept => hasIntercept;

    /// <summary>
    /// An intercept, if there is one, is the first column, and is exactly 1 on the device too. Its array is never read, and
    /// may be empty.
    /// </summary>
    public static WhitenedDesign Create(IDevice device, HostSample sample, IReadOnlyList<double[]> columns, bool hasIntercept,
        in RowWeights weights, double totalWeight, int spareColumns = 0)
    {
        var all = new HostColumn[columns.Count];
        for (var j = 0; j < all.Length; j++)
            all[j] = hasIntercept && j == 0 ? HostColumn.Ones : sample.Standardise(columns[j], centre: hasIntercept);
        return Create(device, sample, all, null, hasIntercept, weights, totalWeight, spareColumns);
    }

    private static WhitenedDesign Create(IDevice device, HostSample sample, HostColumn[] all, RowSource? source,
        bool hasIntercept, in RowWeights weights, double totalWeight, int spareColumns)
    {
        var kept = new List<int>();
        for (var j = 0; j < all.Length; j++)
            kept.Add(j);
        while (true)
        {
            var originals = new HostColumn[kept.Count];
            for (var j = 0; j < originals.Length; j++)
                originals[j] = all[kept[j]];
            var design = new WhitenedDesign(sample, device.Allocate(sample.Rows, kept.Count + spareColumns), originals, [.. kept],
                hasIntercept);
            design.source = source;
            if (design.Whiten(device, weights, totalWeight) is not { } deficient)
                return design;

            // Starting again keeps every trace of the dropped columns out of the others.
            design.Storage.Dispose();
            for (var j = kept.Count - 1; j >= 0; j--)
            {
                if (deficient.IsDropped(j))
                    kept.RemoveAt(j);
            }
        }
    }

    /// <summary>The original columns' coefficients that give the same fitted values as these whitened ones.</summary>
    public void ToOriginal(ReadOnlySpan<double> whitened, Span<double> original)
    {
        original = original[..whitened.Length];
        original.Clear();
        for (var j = 0; j < whitened.Length; j++)
            Dense.AddScaled(original[..(j + 1)], whitened[j], transform.AsSpan(j * Columns));
        for (var j = 0; j < whitened.Length; j++)
        {
            original[j] *= Originals[j].Scale;
            original[0] -= Originals[j].Offset * original[j];
        }
    }

    /// <summary>Row j is the gradient of original coefficient j in the leading whitened ones, padded to a length.</summary>
    public double[][] OriginalGradients(int columns, int length)
    {
        var (unit, original, rows) = (new double[columns], new double[columns], new double[columns][]);
        for (var l = 0; l < columns; l++)
        {
            Array.Clear(unit);
            unit[l] = 1;
            ToOriginal(unit, original);
            for (var j = 0; j < columns; j++)
                (rows[j] ??= new double[length])[l] = original[j];
        }

        return rows;
    }

    /// <summary>
    /// Replaces means of the whitened columns by means of the originals. One that is zero to rounding becomes zero.
    /// </summary>
    public void ToOriginalMeans(Span<double> means)
    {
        for (var j = 0; j < means.Length; j++)
            means[j] = (means[j] - Dense.Dot(means[..j], transform.AsSpan(j * Columns))) / transform[(j * Columns) + j];
        for (var j = 0; j < means.Length; j++)
        {
            var standardised = means[j] + (Originals[j].Offset * Originals[j].Scale);
            means[j] = Math.Abs(standardised) < RoundingShare ? 0 : standardised / Originals[j].Scale;
        }
    }

    /// <summary>Marks the original coefficients that change along a whitened direction.</summary>
    public void MarkInvolved(ReadOnlySpan<double> direction, Span<bool> involved, double negligible = NegligibleShare)
    {
        Span<double> change = stackalloc double[direction.Length];
        ComparableChange(direction, change);
        var largest = Math.Abs(change[Largest(change)]);
        for (var j = 0; j < change.Length; j++)
            involved[j] |= Math.Abs(change[j]) > negligible * largest;
    }

    /// <summary>
    /// An original coefficient for each whitened direction, such that fixing them all rules out any move along those.
    /// </summary>
    public int[] ColumnsToPin(double[][] directions)
    {
        var (pinned, changes) = (new int[directions.Length], new double[directions.Length][]);
        for (var k = 0; k < pinned.Length; k++)
        {
            ComparableChange(directions[k], changes[k] = new double[Columns]);
            for (var earlier = 0; earlier < k; earlier++)
                Dense.AddScaled(changes[k], -changes[k][pinned[earlier]] / changes[earlier][pinned[earlier]], changes[earlier]);
            pinned[k] = Largest(changes[k]);
        }

        return pinned;
    }

    private static int Largest(ReadOnlySpan<double> values)
    {
        var largest = 0;
        for (var j = 1; j < values.Length; j++)
            largest = Math.Abs(values[j]) > Math.Abs(values[largest]) ? j : largest;
        return largest;
    }

    /// <summary>The original coefficients' change along a direction, each times its column's typical size.</summary>
    private void ComparableChange(ReadOnlySpan<double> direction, Span<double> change)
    {
        ToOriginal(direction, change);
        for (var j = 0; j < change.Length; j++)
            change[j] /= Originals[j].Scale;
    }

    /// <summary>
    /// Uploads the columns, and applies shifted Cholesky QR until it is accurate. Returns the factorisation that dropped a
    /// column, if any did.
    /// </summary>
    private Cholesky? Whiten(IDevice device, in RowWeights weights, double totalWeight)
    {
        var p = Columns;
        var (gram, floors, cholesky) = (new double[p * p], new double[p], new Cholesky(p));
        for (var (round, accurate) = (0, p == 0); !accurate; round++)
        {
            if (round == 0 && source is not null)
                Upload(device, source.Take(Sample.Order), X);
            if (round == 0 && source is null)
                device.UploadWithGram(Originals, Sample.Order, X, weights, gram);
            else
                device.Products(X, X, weights, gram);
            Dense.Scale(gram, 1 / totalWeight);
            for (var j = 0; j < p; j++)
            {
                if (!double.IsFinite(gram[(j * p) + j]))
                    throw new SolverException("a term's values span too many orders of magnitude for double precision");
                floors[j] = round == 0 ? CollinearFloor(gram, j) : floors[j] / Math.Pow(cholesky.Diagonal(j), 2);
            }

            for (var j = 0; j < p; j++)
                gram[(j * p) + j] *= 1 + Shift;
            cholesky.Factor(gram, p, floors: floors);
            if (cholesky.Rank < p)
                return cholesky;
            var step = cholesky.LowerInverse();
            if (hasIntercept)
                step[0] = 1;
            LongestRow = device.Transform(X, step);
            accurate = true;
            for (var j = p - 1; j >= 0; j--)
            {
                accurate &= Math.Pow(cholesky.Diagonal(j), 2) > WellConditionedPivot * gram[(j * p) + j];
                var row = transform.AsSpan(j * p, j + 1);
                Dense.Scale(row, step[(j * p) + j]);
                for (var l = 0; l < j; l++)
                    Dense.AddScaled(row[..(l + 1)], step[(j * p) + l], transform.AsSpan(l * p));
            }
        }

        return null;
    }

    private double CollinearFloor(double[] gram, int j)
    {
        var mean = hasIntercept && j > 0 ? gram[j * Columns] : 0;
        var variance = Math.Max(0, gram[(j * Columns) + j] - (mean * mean));
        var level = RoundingShare * (mean + (Originals[j].Offset * Originals[j].Scale));
        return Math.Max(CollinearShare * CollinearShare * variance, level * level);
    }
}
