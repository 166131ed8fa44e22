using Ogive.Kernels;

namespace Ogive.Solvers;

// Columns that the host does not hold, and the same transform for other rows or other values of them.
internal sealed partial class WhitenedDesign
{
    private RowSource? source;

    /// <summary>From columns that are read in chunks. <see cref="Originals"/> then hold only offsets and scales.</summary>
    public static WhitenedDesign Create(IDevice device, HostSample sample, RowSource columns, bool hasIntercept,
        in RowWeights weights, double totalWeight, int spareColumns = 0) =>
        Create(device, sample, Standardise(sample, columns, hasIntercept), columns, hasIntercept, weights, totalWeight,
            spareColumns);

    /// <summary>A new matrix. <paramref name="columns"/> match those first given, the dropped ones included.</summary>
    public DeviceMatrix WhitenOther(IDevice device, RowSource columns)
    {
        var x = device.Allocate(columns.Rows, Columns);
        Upload(device, columns, x);
        device.Transform(x, transform);
        return x;
    }

    /// <summary>The values given for the kept columns in one of the host's rows.</summary>
    public void CopyOriginalRow(int row, Span<double> values)
    {
        var given = source?.Copy(row);
        for (var j = 0; j < Columns; j++)
            values[j] = given is null ? Originals[j][row] : given[Kept[j]][0];
    }

    /// <summary>What <see cref="HostSample.Standardise"/> would find for the whole columns.</summary>
    private static HostColumn[] Standardise(HostSample sample, RowSource columns, bool hasIntercept)
    {
        var (typical, small) = (columns.Copy(sample.TypicalRows), new HostSample(sample.TypicalRows.Length));
        var (all, isFlat, flat) = (new HostColumn[columns.Columns], new bool[columns.Columns], 0);
        for (var j = 0; j < all.Length; j++)
        {
            all[j] = hasIntercept && j == 0 ? HostColumn.Ones : small.Standardise(typical[j], centre: hasIntercept);
            isFlat[j] = !all[j].IsOnes;
            foreach (var value in typical[j])
                isFlat[j] &= value == all[j].Offset;
            (all[j], flat) = (all[j] with { Values = [] }, flat + (isFlat[j] ? 1 : 0));
        }

        // A column such as a rare dummy takes its scale from the first row that differs from the typical ones.
        using var chunks = columns.InChunks().GetEnumerator();
        while (flat > 0 && chunks.MoveNext())
        {
            var chunk = chunks.Current;
            for (var j = 0; j < all.Length; j++)
            {
                for (var i = 0; isFlat[j] && i < chunk.Count; i++)
                {
                    if (Math.Abs(chunk[j][i] - all[j].Offset) is > 0 and var size && sample.HasWeight(chunk.First + i))
                        (all[j], isFlat[j], flat) = (all[j] with { Scale = HostSample.ScaleFor(size) }, false, flat - 1);
                }
            }
        }

        return all;
    }

    private void Upload(IDevice device, RowSource columns, DeviceMatrix x) => columns.ForEachChunk(device.Threads, chunk =>
    {
        for (var j = 0; j < Columns; j++)
        {
            var values = chunk[Kept[j]];
            var (_, offset, scale) = Originals[j];
            for (var i = 0; (offset != 0 || scale != 1) && i < values.Length; i++)
                values[i] = (values[i] - offset) * scale;
            device.Upload(values, x.Column(j), chunk.First);
        }
    });
}
