namespace Ogive.Kernels.Gpu;

/// <summary>
/// Codes on the device. For sums within groups, each slab's rows are sorted by code and cut into short pieces of one group.
/// A thread sums a piece and the host adds the pieces in order, so no atomics disturb the rounding.
/// </summary>
internal sealed class GpuGroups(GpuDevice device, int[] codes, int count) : DeviceGroups(count)
{
    private const int LongestPiece = 256;

    private readonly Dictionary<int, (Page Plan, int[] Codes)> piecesBySlab = [];

    public DeviceMatrix Codes { get; } = device.Upload([Array.ConvertAll(codes, code => (double)code)]);

    /// <summary>Adds a whole slab's Σ w x to the sums, by column of w, then column of x, then group.</summary>
    public void AddSums(Slab slab, Block weights, Block x, Span<double> sums)
    {
        if (!piecesBySlab.TryGetValue(slab.Index, out var pieces))
            piecesBySlab[slab.Index] = pieces = Cut(slab.Start, slab.Rows);
        var (pass, length, columns) = (slab.Pass, pieces.Codes.Length, weights.Width * x.Columns);
        var partials = pass.Scratch(length, columns);
        pass.ForEach(length, columns,
            new PieceSumKernel(pass.Read(pieces.Plan) with { Stride = slab.Rows }, weights, x, partials));
        foreach (var (at, sum) in pass.Download(partials, length * columns).Index())
            sums[(at / length * Count) + pieces.Codes[at % length]] += sum;
    }

    /// <summary>The plan is the sorted rows, followed by where each piece ends.</summary>
    private (Page Plan, int[] Codes) Cut(int start, int rows)
    {
        var pieces =
            Enumerable.Range(0, rows).GroupBy(row => codes[start + row]).SelectMany(group => group.Chunk(LongestPiece)).ToArray();
        var (plan, end) = (new double[rows + pieces.Length], 0);
        foreach (var (index, piece) in pieces.Index())
        {
            foreach (var row in piece)
                plan[end++] = row;
            plan[rows + index] = end;
        }

        return (new Page(plan.Length) { OnHost = plan }, Array.ConvertAll(pieces, piece => codes[start + piece[0]]));
    }
}
