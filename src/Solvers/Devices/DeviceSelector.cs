using Ogive.Kernels;
using Ogive.Kernels.Cpu;

namespace Ogive.Solvers;

/// <summary>The one place where a device is chosen.</summary>
internal static class DeviceSelector
{
    public static IDevice Open(int? threads) => CpuDevice.Create(threads ?? Environment.ProcessorCount);
}
