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
    private const int RowsAhead = 8;

    private readonly RowProgram program;
    private readonly ProgramLayout<TV> layout;
    private readonly WeightTiles<TV> weights;
    private readonly double* shared, scratch, work, sums;

    // Where each step's columns are now, since a matrix is read in place.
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
        var starts = stackalloc double*[steps.Length];
        var listed = stackalloc int[Height];
        columns = starts;
        rows = listed;
        new Span<double>(sums, (int)layout.SumsLength).Clear();
        TileStep* active = stackalloc TileStep[steps.Length];
        var end = active;
        for (var i = 0; i < steps.Length; i++)
        {
            columns[i] = scratch + layout.Places[i].Scratch;
            if (steps[i].Kind == StepKind.Constant)
                new Span<double>(columns[i], Height).Fill(steps[i].Constant);
            else if (steps[i].Kind != StepKind.Room)
                *end++ = Prepare(steps[i], i);
        }

        var first = (program.Rows.Start / Height) + (segment * layout.TilesInSegment);
        for (tile = first; tile < Math.Min(first + layout.TilesInSegment, Covering(program.Rows.End)); tile++)
        {
            FindRows();
            Take(active, end);
        }

        for (var step = active; step < end; step++)
        {
            if (step->Kind == StepKind.Products)
                Products(step)->Finish(step->Table, mirror: step->B == step->C);
            if (step->Kind == StepKind.JointMoments && step->IsQueued)
                Queues(step)->Finish();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ProductSums<TV>* Products(TileStep* step) => (ProductSums<TV>*)step->Own;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static JointQueues<TV>* Queues(TileStep* step) => (JointQueues<TV>*)step->Own;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Combine(TileStep* step, double* x)
    {
        var (p, most) = (step->A.Columns, Combinations<TV>.Most);
        if (step->Columns == 1)
        {
            Tile<TV>.Combine(x, p, step->Table, step->Own);
            return;
        }

        // Other steps do the fetching.
        var idle = default(Prefetcher);
        for (var j = 0; j < step->Columns; j += most)
        {
            var results = Math.Min(most, step->Columns - j);
            Combinations<TV>.Fill(x, p, step->Table + (j * p), p, results, step->Own + (j * Height), &idle);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double* At(Operand values) => columns[values.Step] + values.Offset;

    /// <summary>A single column serves for every one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double* At(Operand values, int column) => At(values) + (values.Columns > 1 ? column * Height : 0);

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

    /// <summary>Running products and queues keep their own state at the start of their scratch memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly TileStep Prepare(in RowStep step, int index)
    {
        ref var place = ref layout.Places[index];
        var (read, fetcher) = layout.Prefetch;
        var ready = new TileStep(step, index)
        {
            Own = columns[index],
            Table = layout.KeepsSums(step.Kind) ? sums + place.Offset
                : step.Kind == StepKind.Pieces ? shared + place.Offset : place.Numbers,
            Matrix = step.Kind == StepKind.Read ? new Tiles(step.Matrix)
                : index == fetcher && read > 0 && program.Listed.IsEmpty ? new Tiles(program.Steps[read].Matrix) : default,
        };
        var memory = ready.Own + ProgramLayout<TV>.StateLength;
        if (step.Kind == StepKind.Products)
            *Products(&ready) = new(ref memory, step.B.Columns, step.C.Columns);
        if (step.Kind is StepKind.Pieces or StepKind.Moments)
            ready.Terms = program.GridOf(step.Kind == StepKind.Pieces ? step.A : step.B).Terms;
        if (step.Kind != StepKind.JointMoments)
            return ready;
        ready.SecondCells = program.GridOf(step.C).Count;
        if (ready.IsQueued = !ProgramLayout<TV>.ArePlanes(program, step))
            *Queues(&ready) = new(memory, program.GridOf(step.B), program.GridOf(step.C), ready.Table);
        return ready;
    }

    /// <summary>Takes every step on the current tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void Take(TileStep* step, TileStep* end)
    {
        for (; step < end; step++)
        {
            double* a = At(step->A), own = step->Own;
            switch (step->Kind)
            {
                case StepKind.Weights when isWhole:
                    Prefetcher.Columns(step->Matrix[tile + 1], step->Matrix.Columns);
                    weights.Fill(tile, own);
                    break;
                case StepKind.Weights:
                    weights.Fill(new ReadOnlySpan<int>(rows, Height), own);
                    break;
                case StepKind.Read:
                    columns[step->Index] = isWhole ? step->Matrix[tile] : Gather(step->Matrix, own);
                    break;
                case StepKind.Given or StepKind.GivenByRow or StepKind.Lookup:
                    TakeFromHost(program.Steps[step->Index], own);
                    break;
                case StepKind.Copy:
                    ElementTiles<TV>.Copy(a, step->A.Columns, At(step->B));
                    break;
                case StepKind.Combine:
                    Combine(step, a);
                    break;
                case StepKind.Link:
                    Links<TV>.WithSlopes(step->Link, a, own, own + Height, step->Matrix[tile + 1], step->Matrix.Columns);
                    break;
                case StepKind.Locate:
                    CellTiles<TV>.Locate(program.GridOf(new(program, step->Index, 0, 2)), a, own);
                    break;
                case StepKind.Pieces:
                    PieceTiles<TV>.Fill(step->Table, step->Terms, step->Columns, a, work, own);
                    break;
                case StepKind.Products:
                    AddProducts(step);
                    break;
                case StepKind.Moments:
                    MomentTiles<TV>.Add(count, a, At(step->B), step->Terms, At(step->C), step->C.Columns, step->Table,
                        new(step->Matrix, tile));
                    break;
                case StepKind.JointMoments when !step->IsQueued:
                    MomentTiles<TV>.AddPlanes(count, a, At(step->B), At(step->C), step->SecondCells, step->Table);
                    break;
                case StepKind.JointMoments:
                    Queues(step)->Add(count, a, At(step->B), At(step->C), new(step->Matrix, tile));
                    break;
                case StepKind.RunSums:
                    step->Table[tile] += ElementTiles<TV>.Sum(a, count);
                    break;
                case StepKind.Fetch or StepKind.FetchByRow or StepKind.GroupSums:
                    GiveToHost(program.Steps[step->Index], a, At(step->B), step->Table);
                    break;
                default:
                    for (var j = 0; j < step->Columns; j++, own += Height)
                        ElementTiles<TV>.Apply(step->Kind, At(step->A, j), At(step->B, j), At(step->C, j), At(step->D, j), own);
                    break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly double* Gather(Tiles matrix, double* to)
    {
        for (var i = 0; i < Height; i++)
        {
            Prefetcher.Rows(matrix.Row(rows[Math.Min(i + RowsAhead, Height - 1)]), matrix.Columns);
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
    private readonly void AddProducts(TileStep* step)
    {
        var w = At(step->A);
        if (count < Height)
        {
            Tile<TV>.Copy(w, count, work);
            new Span<double>((w = work) + count, Height - count).Clear();
        }

        if (step->Matrix.Columns > 0)
            Products(step)->FetchAfter(step->Matrix, tile);
        Products(step)->Add(At(step->B), 0, step->B.Columns, At(step->C), lowerOnly: step->B == step->C, w);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void GiveToHost(in RowStep step, double* a, double* b, double* table)
    {
        if (step.Kind == StepKind.Fetch)
        {
            for (var j = 0; j < step.A.Columns; j++)
                Tile<TV>.Copy(a + (j * Height), count, table + (j * program.Rows.Count) + position);
        }
        else if (CpuGroups.CodesOf(step.Groups) is { } codes)
        {
            for (var i = 0; i < count; i++)
            {
                var to = table + ((long)codes[Row(i)] * step.B.Columns);
                for (var j = 0; j < step.B.Columns; j++)
                    to[j] += a[i] * b[(j * Height) + i];
            }
        }
        else
        {
            var column = step.Numbers.Span;
            for (var i = 0; i < count; i++)
                column[Row(i)] = a[i];
        }
    }
}
