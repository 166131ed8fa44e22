using System.Runtime.CompilerServices;

namespace Ogive.Kernels.Cpu;

internal sealed unsafe partial class CpuDevice<TV>
{
    private readonly ProgramLayout<TV> layout = new();

    public void Run(RowProgram program)
    {
        try
        {
            layout.Plan(program);
            var workers = Math.Min(Threads, layout.Segments);
            var kept = workers > 1 ? layout.Segments : 1;
            var shared = sweeper.Workspace(layout.SharedLength + (workers * layout.ScratchLength) + (kept * layout.SumsLength));
            double* scratch = shared + layout.SharedLength, sums = scratch + (workers * layout.ScratchLength);
            ArrangePieces(program, shared);
            if (workers > 1)
                RunSegments(program, workers, shared, scratch, sums);
            for (var segment = 0; segment < layout.Segments; segment++)
            {
                if (workers == 1)
                    new ProgramPass<TV>(program, layout, shared, scratch, sums).Run(segment);
                AddToHost(program, sums + (segment % kept * layout.SumsLength));
            }
        }
        finally
        {
            layout.Release();
        }
    }

    private void ArrangePieces(RowProgram program, double* shared)
    {
        for (var i = 0; i < program.Steps.Length; i++)
        {
            ref readonly var step = ref program.Steps[i];
            if (step.Kind != StepKind.Pieces)
                continue;
            PieceTiles<TV>.Arrange(step.Numbers.Span, program.GridOf(step.A), step.Columns, shared + layout.Places[i].Offset);
        }
    }

    private void RunSegments(RowProgram program, int workers, double* shared, double* scratch, double* sums) =>
        Workers.Run(workers, layout.Segments, (worker, segment) => new ProgramPass<TV>(program, layout, shared,
            scratch + (worker * layout.ScratchLength), sums + (segment * layout.SumsLength)).Run(segment));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToHost(RowProgram program, double* sums)
    {
        for (var i = 0; i < program.Steps.Length; i++)
        {
            ref readonly var step = ref program.Steps[i];
            if (!layout.KeepsSums(step.Kind))
                continue;
            double* from = sums + layout.Places[i].Offset, to = layout.Places[i].Numbers;
            var (at, length) = (0, step.Numbers.Length);
            for (; at + TV.Count <= length; at += TV.Count)
                TV.Store(to + at, TV.Load(to + at) + TV.Load(from + at));
            for (; at < length; at++)
                to[at] += from[at];
        }
    }
}
