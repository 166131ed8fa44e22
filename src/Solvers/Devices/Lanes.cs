using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>Runs independent jobs side by side, each thread on its own lane of a device.</summary>
internal static class Lanes
{
    private const double BytesForEachThread = 32 << 20;
    private const double SharedColumns = 4;

    /// <summary>
    /// The lanes that memory allows when each keeps so many columns of one number a row. Fewer lanes than threads lose
    /// little, since the rows are then many and a lane shares each pass among its threads.
    /// </summary>
    public static int Affordable(IDevice device, int rows, double columns)
    {
        var budget = Math.Max(BytesForEachThread * device.Threads / ((double)rows * sizeof(double)), SharedColumns);
        return (int)Math.Clamp(budget / columns, 1, device.Threads);
    }

    /// <summary>A single job gets the device itself, and so all of its threads.</summary>
    public static void ForEach(IDevice device, int jobs, Action<IDevice, int> job)
    {
        var lanes = new IDevice?[Math.Min(device.Threads, jobs)];
        try
        {
            Workers.Run(lanes.Length, jobs,
                (worker, index) => job(lanes.Length > 1 ? lanes[worker] ??= device.Fork() : device, index));
        }
        finally
        {
            foreach (var lane in lanes)
                lane?.Dispose();
        }
    }
}
