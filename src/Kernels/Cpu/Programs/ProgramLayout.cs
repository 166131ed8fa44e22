using System.Buffers;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Where one step keeps things. Offsets are in doubles.</summary>
internal unsafe struct StepPlace
{
    /// <summary>Its columns, running products or queues in a thread's scratch memory.</summary>
    public long Scratch;

    /// <summary>Its sums among a segment's, or its arranged coefficients among those that all threads share.</summary>
    public long Offset;

    /// <summary>Its pinned host memory.</summary>
    public double* Numbers;

    public MemoryHandle Pin;
}

/// <summary>Lays a program out in memory and cuts its rows into segments. A device keeps one for all its programs.</summary>
internal sealed unsafe class ProgramLayout<TV>
    where TV : unmanaged, IVector<TV>
{
    /// <summary>The doubles that hold the state of running products or of queues.</summary>
    public static readonly int StateLength =
        (int)WholeLines(1 + (Math.Max(sizeof(ProductSums<TV>), sizeof(JointQueues<TV>)) / 8));

    private const int FewestTilesInSegment = 64;

    // Each segment's own tables must be cleared and added up, which should cost little beside its rows.
    private const int RowsForEachMoment = 16;

    public StepPlace[] Places { get; private set; } = [];

    /// <summary>Where the working memory that steps take turns to use begins in a thread's scratch.</summary>
    public long Work { get; private set; }

    public long ScratchLength { get; private set; }

    public long SharedLength { get; private set; }

    /// <summary>The sums of one segment. A lone segment keeps only its products, and scatters straight to the host.</summary>
    public long SumsLength { get; private set; }

    /// <summary>It depends on the program alone, so the threads change no bit.</summary>
    public int Segments { get; private set; }

    public int TilesInSegment { get; private set; }

    /// <summary>The widest step that reads a matrix, and the step that fetches its next tile. Zero for none.</summary>
    public (int Read, int Fetcher) Prefetch { get; private set; }

    /// <summary>Whether joint moments have two terms each way, which is too few to be worth a queue.</summary>
    public static bool ArePlanes(RowProgram program, in RowStep step) =>
        program.GridOf(step.B).Terms == 2 && program.GridOf(step.C).Terms == 2;

    public bool KeepsSums(StepKind kind) =>
        kind == StepKind.Products || (Segments > 1 && kind is StepKind.Moments or StepKind.JointMoments);

    /// <summary>Pins the program's host memory until <see cref="Release"/>.</summary>
    public void Plan(RowProgram program)
    {
        var steps = program.Steps;
        if (Places.Length < steps.Length)
            Places = new StepPlace[2 * steps.Length];
        Cut(program);
        var (work, read, fetcher, longest) = (0L, 0, 0, 0);
        (Work, SharedLength, SumsLength) = (0, 0, 0);
        for (var i = 0; i < steps.Length; i++)
        {
            ref readonly var step = ref steps[i];
            ref var place = ref Places[i];
            (place.Scratch, place.Offset, place.Pin) = (Work, SumsLength, step.Numbers.Pin());
            place.Numbers = (double*)place.Pin.Pointer;
            Work += WholeLines(step.Kind switch
            {
                StepKind.Weights => new WeightTiles<TV>(program.Weighting, program.Rows).Length,
                StepKind.Products => StateLength + ProductSums<TV>.Length(step.B.Columns, step.C.Columns),
                StepKind.JointMoments when !ArePlanes(program, step) =>
                    StateLength + JointQueues<TV>.Length(program.GridOf(step.B), program.GridOf(step.C)),
                _ => step.Columns * Height,
            });
            SumsLength += KeepsSums(step.Kind) ? WholeLines(step.Numbers.Length) : 0;
            if (step.Kind == StepKind.Pieces)
            {
                var grid = program.GridOf(step.A);
                place.Offset = SharedLength;
                SharedLength += WholeLines((long)grid.Count * grid.Terms * PieceTiles<TV>.Padded(step.Columns));
            }

            work = Math.Max(work, WorkOf(program, step));
            read = step.Kind == StepKind.Read && (read == 0 || step.Columns > steps[read].Columns) ? i : read;
            (fetcher, longest) = LengthOf(program, step) is var length && length > longest ? (i, length) : (fetcher, longest);
        }

        (ScratchLength, Prefetch) = (Work + WholeLines(work), (read, fetcher));
    }

    public void Release()
    {
        foreach (ref var place in Places.AsSpan())
            place.Pin.Dispose();
    }

    private static long WholeLines(long length) => (length + 7) & -8;

    private static int WorkOf(RowProgram program, in RowStep step) => step.Kind switch
    {
        StepKind.Pieces => PieceTiles<TV>.Padded(step.Columns) * Height,
        StepKind.Products => Height,
        _ => 0,
    };

    /// <summary>Ranks the steps that can fetch ahead by how long they leave memory idle.</summary>
    private static int LengthOf(RowProgram program, in RowStep step) => step.Kind switch
    {
        StepKind.Link => 1,
        StepKind.Products when step.B.Columns > 2 => 2,
        StepKind.Moments or StepKind.JointMoments when program.GridOf(step.B).Terms > 2 => 3,
        _ => 0,
    };

    private void Cut(RowProgram program)
    {
        long products = 1, moments = 1, most = 128;
        foreach (ref readonly var step in program.Steps)
        {
            // Only the right operand counts, since the left may be a batch of weights, whose size must change no bit.
            products += step.Kind == StepKind.Products ? step.C.Columns * step.C.Columns : 0;
            moments += step.Kind is StepKind.Moments or StepKind.JointMoments ? step.Numbers.Length : 0;

            // A table of groups for each segment could outgrow the data.
            most = step.Kind == StepKind.GroupSums ? 1 : most;
        }

        most = Math.Min(most, Math.Max(8, (1 << 18) / products));
        most = Math.Clamp(program.Rows.Count / (RowsForEachMoment * moments), 1, most);
        var tiles = Covering(program.Rows.End) - (program.Rows.Start / Height);
        TilesInSegment = (int)Math.Max(FewestTilesInSegment, (tiles + most - 1) / most);
        Segments = (tiles + TilesInSegment - 1) / TilesInSegment;
    }
}
