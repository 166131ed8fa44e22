using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Runs any plan's draws in blocks, a block to a lane. A draw's result depends on its number alone, and so not on the
/// threads or the blocks.
/// </summary>
internal sealed class DrawDriver
{
    private const int CalibrationDraws = 16;
    private const int LargestBlock = 16;
    private const int DrawsInGeneratorCall = 8;
    private const double LeastLaneBytes = 48 << 20;

    private readonly IDevice device;
    private readonly IDrawPlan plan;
    private readonly DrawSource source;
    private readonly Action<int>? finished;
    private readonly CancellationToken cancellation;
    private readonly DrawSet draws;
    private readonly Lane?[] lanes;
    private readonly int blockSize;

    private DrawDriver(IDevice device, IDrawPlan plan, DrawSource source, Action<int>? finished, CancellationToken cancellation)
    {
        (this.device, this.plan, this.source, this.finished, this.cancellation) = (device, plan, source, finished, cancellation);
        draws = new DrawSet(new double[plan.Width][], new bool[source.Count], new(StringComparer.Ordinal));
        for (var j = 0; j < plan.Width; j++)
            draws.Values[j] = new double[source.Count];
        lanes = new Lane?[device.Threads];

        // All lanes together keep a few columns' worth, or a fixed amount where the rows are few.
        var column = (double)source.Rows * sizeof(double);
        var affordable = Math.Max(LeastLaneBytes, 4 * column) / (column * lanes.Length * (plan.ColumnsForEachDraw + source.ColumnsForEachDraw));
        blockSize = affordable >= LargestBlock ? LargestBlock : 1 << (int)Math.Log2(Math.Max(1, affordable));
    }

    /// <summary><paramref name="finished"/> hears how many more draws have ended, from one thread at a time.</summary>
    public static DrawSet Run(IDevice device, IDrawPlan plan, DrawSource source, Action<int>? finished, CancellationToken cancellation)
    {
        var driver = new DrawDriver(device, plan, source, finished, cancellation);
        try
        {
            var calibrated = Math.Min(source.Count, CalibrationDraws);
            driver.Run(0, calibrated, Math.Min(driver.blockSize, DrawsInGeneratorCall));
            if (source.Count > calibrated)
                plan.Calibrate(device);
            driver.Run(calibrated, source.Count, driver.blockSize);
            return driver.draws;
        }
        finally
        {
            foreach (var lane in driver.lanes)
                lane?.Device.Dispose();
        }
    }

    private void Run(int first, int end, int size) => Workers.Run(lanes.Length, (end - first + size - 1) / size, (worker, block) =>
    {
        var start = first + (block * size);
        Fit(lanes[worker] ??= OpenLane(), start, Math.Min(size, end - start));
    });

    private Lane OpenLane()
    {
        var lane = device.Fork();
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

        for (var j = 0; j < plan.Width; j++)
        {
            for (var k = 0; k < count; k++)
                draws.Values[j][first + k] = block.Failures[k] is null ? block[k][j] : double.NaN;
        }

        lock (draws)
        {
            for (var k = 0; k < count; k++)
            {
                if (block.Failures[k] is not { } cause)
                    continue;
                draws.Failed[first + k] = true;
                draws.FailureCauses[cause] = draws.FailureCauses.GetValueOrDefault(cause) + 1;
            }

            finished?.Invoke(count);
        }
    }

    private sealed record Lane(IDevice Device, DrawWeights Weights, IDrawFitter Fitter, DrawBlock Block);
}
