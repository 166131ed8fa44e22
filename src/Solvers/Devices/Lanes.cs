using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>Runs independent jobs side by side, each thread on its own lane of a device.</summary>
internal static class Lanes
{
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
