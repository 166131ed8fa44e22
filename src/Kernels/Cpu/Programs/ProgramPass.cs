using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>
/// One thread's run of a program over a segment, a tile at a time. Listed rows, and those of a tile that the range cuts, are
/// gathered to the front of a tile whose rest repeats the last of them, so that it holds no stray numbers.
/// </summary>
internal unsafe ref struct ProgramPass<TV>
    where TV : unmanaged, IVector<TV>
{
    private readonly RowProgram program;
    private readonly ProgramLayout<TV> layout;
    private readonly WeightTiles<TV> weights;
    private readonly double* shared, scratch, work, sums;
    private double** columns;

    // The current tile: its rows, whether they are a whole stored tile, and the first one's position in the program.
    private int* rows;
    private int tile, count, position;
    private bool isWhole;

    public ProgramPass(RowProgram program, ProgramLayout<TV> layout, double* shared, double* scratch, double* sums)
    {
        (this.program, this.layout, weights) = (program, layout, new(program.Weighting, program.Rows));
        this.shared = shared;
        this.scratch = scratch;
        this.sums = sums;
        work = scratch + layout.Work;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int segment)
    {
        var steps = program.Steps;
        var places = layout.Places;
        var starts = stackalloc double*[steps.Length];
        var products = stackalloc ProductSums<TV>[steps.Length];
        var listed = stackalloc int[Height];
        columns = starts;
        rows = listed;
        new Span<double>(sums, (int)layout.SumsLength).Clear();
        for (var i = 0; i < steps.Length; i++)
        {
            var own = columns[i] = scratch + places[i].Scratch;
            if (steps[i].Kind == StepKind.Constant)
                new Span<double>(own, Height).Fill(steps[i].Constant);
            if (steps[i].Kind == StepKind.Products)
                products[i] = new ProductSums<TV>(ref own, steps[i].B.Columns, steps[i].C.Columns);
        }

        var first = (program.Rows.Start / Height) + (segment * layout.TilesInSegment);
        var (read, fetcher) = layout.Prefetch;
        var matrix = read > 0 && program.Listed.IsEmpty ? new Tiles(steps[read].Matrix) : default;
        for (tile = first; tile < Math.Min(first + layout.TilesInSegment, Covering(program.Rows.End)); tile++)
        {
            FindRows();
            for (var i = 0; i < steps.Length; i++)
            {
                var ahead = i == fetcher ? new Ahead(matrix[tile + 1], matrix.Columns) : default;
                if (steps[i].Kind < StepKind.Fetch)
                    Compute(steps[i], i, ahead);
                else if (steps[i].Kind == StepKind.Products)
                    AddProducts(steps[i], products[i], i == fetcher ? matrix : default);
                else
                    Deliver(steps[i], places[i], ahead);
            }
        }

        for (var i = 0; i < steps.Length; i++)
        {
            if (steps[i].Kind == StepKind.Products)
                products[i].Finish(sums + places[i].Offset, mirror: steps[i].B == steps[i].C);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double* At(in RowValues values) => columns[values.Step] + (values.First * Height);

    /// <summary>A single column serves for every one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double* At(in RowValues values, int column) => At(values) + (values.Columns > 1 ? column * Height : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int Row(int i) => isWhole ? (tile * Height) + i : rows[i];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindRows()
    {
        var (start, end) = Overlap(tile, program.Rows);
        (count, position) = (end - start, (tile * Height) + start - program.Rows.Start);
        if (isWhole = count == Height && program.Listed.IsEmpty)
            return;
        var listed = program.Listed.Span;
        for (var i = 0; i < Height; i++)
        {
            var at = position + Math.Min(i, count - 1);
            rows[i] = listed.IsEmpty ? program.Rows.Start + at : listed[at];
        }
    }

    /// <summary>A step that gives columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Compute(in RowStep step, int index, Ahead ahead)
    {
        ref var place = ref layout.Places[index];
        var own = scratch + place.Scratch;
        switch (step.Kind)
        {
            case StepKind.Constant or StepKind.Room:
                break;
            case StepKind.Weights:
                Prefetcher.Columns(ahead.Tile, ahead.Columns);
                if (isWhole)
                    weights.Fill(tile, own);
                else
                    weights.Fill(new ReadOnlySpan<int>(rows, Height), own);
                break;
            case StepKind.Read:
                columns[index] = isWhole ? new Tiles(step.Matrix)[tile] : Gather(new Tiles(step.Matrix), own);
                break;
            case StepKind.Given or StepKind.GivenByRow or StepKind.Lookup:
                TakeFromHost(step, own);
                break;
            case StepKind.Copy:
                Tile<TV>.Copy(At(step.A), step.A.Columns * Height, At(step.B));
                break;
            case StepKind.Combine:
                for (var j = 0; j < step.Columns; j++)
                    Tile<TV>.Combine(At(step.A), step.A.Columns, place.Numbers + (j * step.A.Columns), own + (j * Height));
                break;
            case StepKind.Link:
                Links<TV>.WithSlopes(step.Link, At(step.A), own, own + Height, ahead.Tile, ahead.Columns);
                break;
            case StepKind.Locate:
                CellTiles<TV>.Locate(program.GridOf(new(program, index, 0, 2)), At(step.A), own);
                break;
            case StepKind.Pieces:
                PieceTiles<TV>.Fill(shared + place.Offset, program.GridOf(step.A).Terms, step.Columns, At(step.A), work, own);
                break;
            default:
                for (var j = 0; j < step.Columns; j++)
                    ElementTiles<TV>.Apply(step.Kind, At(step.A, j), At(step.B, j), At(step.C, j), At(step.D, j), own + (j * Height));
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly double* Gather(Tiles matrix, double* to)
    {
        for (var i = 0; i < Height; i++)
        {
            var from = matrix.Row(rows[i]);
            for (var j = 0; j < matrix.Columns * Height; j += Height)
                to[j + i] = from[j];
        }

        return to;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void TakeFromHost(in RowStep step, double* to)
    {
        var codes = CpuGroups.CodesOf(step.Groups);
        for (var j = 0; j < step.Columns; j++, to += Height)
        {
            var from = step.Numbers.Span[(j * (step.Numbers.Length / step.Columns))..];
            if (step.Kind == StepKind.Given)
            {
                from.Slice(position, count).CopyTo(new Span<double>(to, count));
                new Span<double>(to + count, Height - count).Fill(to[count - 1]);
                continue;
            }

            for (var i = 0; i < Height; i++)
                to[i] = from[codes is null ? Row(i) : codes[Row(i)]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void AddProducts(in RowStep step, in ProductSums<TV> products, Tiles ahead)
    {
        Tile<TV>.Scale(At(step.B), step.B.Columns, At(step.A), work);
        for (var j = 0; count < Height && j < step.B.Columns; j++)
            new Span<double>(work + (j * Height) + count, Height - count).Clear();
        products.FetchAfter(ahead, tile);
        products.Add(work, 0, step.B.Columns, At(step.C), lowerOnly: step.B == step.C);
    }

    /// <summary>Any other step that leaves something for the host.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Deliver(in RowStep step, in StepPlace place, Ahead ahead)
    {
        double* a = At(step.A), table = layout.KeepsSums(step.Kind) ? sums + place.Offset : place.Numbers;
        switch (step.Kind)
        {
            case StepKind.Fetch:
                for (var j = 0; j < step.A.Columns; j++)
                    Tile<TV>.Copy(a + (j * Height), count, table + (j * program.Rows.Count) + position);
                break;
            case StepKind.FetchByRow:
                var column = step.Numbers.Span;
                for (var i = 0; i < count; i++)
                    column[Row(i)] = a[i];
                break;
            case StepKind.Moments:
                MomentTiles<TV>.Add(count, a, At(step.B), program.GridOf(step.B).Terms, At(step.C), step.C.Columns, work, table,
                    ahead);
                break;
            case StepKind.JointMoments:
                MomentTiles<TV>.AddJoint(count, a, At(step.B), program.GridOf(step.B).Terms, At(step.C), program.GridOf(step.C),
                    work, table, ahead);
                break;
            case StepKind.GroupSums:
                ReadOnlySpan<int> codes = CpuGroups.CodesOf(step.Groups);
                for (var i = 0; i < count; i++)
                {
                    double* from = At(step.B) + i, to = table + ((long)codes[Row(i)] * step.B.Columns);
                    for (var j = 0; j < step.B.Columns; j++)
                        to[j] += a[i] * from[j * Height];
                }

                break;
            default:
                var (sum, at) = (default(TV), 0);
                for (; at + TV.Count <= count; at += TV.Count)
                    sum += TV.Load(a + at);
                table[tile] += TV.Sum(sum);
                for (; at < count; at++)
                    table[tile] += a[at];
                break;
        }
    }
}
