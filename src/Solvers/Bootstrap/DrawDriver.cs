using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Runs any plan's draws in blocks, a block to a lane. A draw's result depends on its number alone, and so not on the
/// threads or the blocks.
/// </summary>
internal sealed class DrawDriver
{
    private const int CalibrationDraws = 16;
    private const int DrawsInGeneratorCall = 8;

    private readonly IDevice device;
    private readonly IDrawPlan plan;
    private readonly DrawSource source;
    private readonly Action<int>? finished;
    private readonly CancellationToken cancellation;
    private readonly DrawSet draws;
    private readonly Lane?[] lanes;
    private readonly int blockSize;

    private DrawDriver(IDevice device, IDrawPlan plan, DrawSource source, DrawSet draws, Action<int>? finished,
        CancellationToken cancellation)
    {
        (this.device, this.plan, this.source, this.draws) = (device, plan, source, draws);
        (this.finished, this.cancellation) = (finished, cancellation);
        lanes = new Lane?[Lanes.Affordable(device, source.Rows, plan.ColumnsForEachLane)];
        var columns = lanes.Length * (plan.ColumnsForEachDraw + source.ColumnsForEachDraw);
        var affordable = device.BatchBytes(source.Rows) / ((double)source.Rows * sizeof(double) * columns);
        blockSize = affordable >= device.LargestBatch ? device.LargestBatch : 1 << (int)Math.Log2(Math.Max(1, affordable));
    }

    /// <summary>
    /// Runs the draws that are not yet finished in <paramref name="draws"/>, or all of a new set. After an exception the set
    /// still holds every finished draw. <paramref name="finished"/> hears how many more have ended, one thread at a time.
    /// </summary>
    public static DrawSet Run(IDevice device, IDrawPlan plan, DrawSource source, Action<int>? finished,
        CancellationToken cancellation, DrawSet? draws = null)
    {
        draws ??= DrawSet.Unfinished(plan.Width, source.Count);
        var driver = new DrawDriver(device, plan, source, draws, finished, cancellation);
        try
        {
            // Calibration can move the last bits of later draws, so every run calibrates on the same first ones, finished or not.
            var first = Math.Min(source.Count, CalibrationDraws);
            var calibrates = plan.Calibrates && draws.Finished.AsSpan(first).Contains(false);
            driver.Run(0, first, Math.Min(driver.blockSize, DrawsInGeneratorCall), repeatsFinished: calibrates);
            if (calibrates)
                plan.Calibrate(device);
            driver.Run(first, source.Count, driver.blockSize, repeatsFinished: false);
            return draws;
        }
        finally
        {
            foreach (var lane in driver.lanes)
                lane?.Device.Dispose();
        }
    }

    /// <summary>Blocks end at multiples of their size wherever they start, to keep in step with the weights' generator.</summary>
    private void Run(int first, int end, int size, bool repeatsFinished)
    {
        // A few draws are better spread over the lanes than batched in one.
        while (size > 1 && size * lanes.Length >= 2 * (end - first))
            size /= 2;
        var blocks = new List<RowRange>();
        for (var start = first; start < end;)
        {
            var (stop, limit) = (start, Math.Min(end, start - (start % size) + size));
            while (stop < limit && (repeatsFinished || !draws.Finished[stop]))
                stop++;
            if (stop > start)
                blocks.Add(new RowRange(start, stop));
            start = Math.Max(stop, start + 1);
        }

        Workers.Run(lanes.Length, blocks.Count,
            (worker, block) => Fit(lanes[worker] ??= OpenLane(), blocks[block].Start, blocks[block].Count));
    }

    private Lane OpenLane()
    {
        var lane = device.Fork(device.Threads / lanes.Length);
        var block = new DrawBlock(new double[blockSize * plan.Width], new string?[blockSize], plan.Width);
        return new Lane(lane, source.Open(lane, blockSize), plan.CreateFitter(lane, blockSize), block);
    }

    private void Fit(Lane lane, int first, int count)
    {
        cancellation.ThrowIfCancellationRequested();
        var block = lane.Block;
        Array.Clear(block.Failures);
        try
        {
            lane.Fitter.Fit(lane.Weights(first, count), block);
        }
        catch (SolverException) when (count > 1)
        {
            // The same draws one by one, to find which of them failed.
            for (var draw = first; draw < first + count; draw++)
                Fit(lane, draw, 1);
            return;
        }
        catch (SolverException exception)
        {
            block.Failures[0] = exception.Message;
        }

        Record(block, first, count);
    }

    /// <summary>A draw that was repeated only for calibration keeps the values that it had.</summary>
    private void Record(DrawBlock block, int first, int count)
    {
        for (var j = 0; j < plan.Width; j++)
        {
            for (var k = 0; k < count; k++)
            {
                if (!draws.Finished[first + k])
                    draws.Values[j][first + k] = block.Failures[k] is null ? block[k][j] : double.NaN;
            }
        }

        lock (draws)
        {
            var fresh = 0;
            for (var k = 0; k < count; k++)
            {
                if (draws.Finished[first + k])
                    continue;
                draws.Finish(first + k, block.Failures[k]);
                fresh++;
            }

            if (fresh > 0)
                finished?.Invoke(fresh);
        }
    }

    private sealed record Lane(IDevice Device, DrawWeights Weights, IDrawFitter Fitter, DrawBlock Block);
}
