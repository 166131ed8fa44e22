using ILGPU;
using ILGPU.Backends;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;

namespace Ogive.Kernels.Gpu;

/// <summary>An ILGPU accelerator with one stream. Its faults become <see cref="DeviceException"/>.</summary>
internal sealed class GpuRuntime(Accelerator accelerator) : IDisposable
{
    /// <summary>Kernels size their shared memory for this many threads, and work with any smaller number.</summary>
    public const int LargestGroup = 256;

    private readonly Dictionary<Type, Delegate> launchers = [];
    private readonly List<Kernel> kernels = [];

    public long BytesUploaded { get; private set; }

    public long BytesDownloaded { get; private set; }

    public int GroupSize => Math.Min(LargestGroup, accelerator.MaxNumThreadsPerGroup);

    /// <summary>Enough groups to fill the device. Row kernels stride over what is left.</summary>
    public int BusyGroups => accelerator is CPUAccelerator ? 1 : 32 * accelerator.NumMultiprocessors;

    public MemoryBuffer1D<double, Stride1D.Dense> Allocate(long length)
    {
        try
        {
            return accelerator.Allocate1D<double>(length);
        }
        catch (Exception fault) when (IsFault(fault))
        {
            throw Failure($"could not allocate {length * sizeof(double):N0} bytes", fault);
        }
    }

    public void Upload(ReadOnlySpan<double> source, ArrayView<double> destination)
    {
        try
        {
            if (!source.IsEmpty)
                destination.SubView(0, source.Length).CopyFromCPU(accelerator.DefaultStream, source);
            BytesUploaded += (long)source.Length * sizeof(double);
        }
        catch (Exception fault) when (IsFault(fault))
        {
            throw Failure("failed in an upload", fault);
        }
    }

    public void Download(ArrayView<double> source, Span<double> destination)
    {
        try
        {
            if (!destination.IsEmpty)
                source.SubView(0, destination.Length).CopyToCPU(accelerator.DefaultStream, destination);
            BytesDownloaded += (long)destination.Length * sizeof(double);
        }
        catch (Exception fault) when (IsFault(fault))
        {
            throw Failure("failed in a download", fault);
        }
    }

    public void Launch<TKernel>(int groups, TKernel kernel)
        where TKernel : struct, IKernel
    {
        try
        {
            if (!launchers.TryGetValue(typeof(TKernel), out var launcher))
            {
                var loaded = accelerator.LoadKernel(KernelCompiler.Compile(accelerator.GetBackend(), typeof(TKernel)));
                kernels.Add(loaded);
                launcher = loaded.CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, TKernel>>();
                launchers[typeof(TKernel)] = launcher;
            }

            var launch = (Action<AcceleratorStream, KernelConfig, TKernel>)launcher;
            launch(accelerator.DefaultStream, new(groups, GroupSize), kernel);
        }
        catch (Exception fault) when (IsFault(fault))
        {
            throw Failure("could not run a kernel", fault);
        }
    }

    /// <summary>Returns a buffer, or the whole accelerator, to a driver that may already have lost it.</summary>
    public static void Release(IDisposable? held)
    {
        try
        {
            held?.Dispose();
        }
        catch (AcceleratorException)
        {
            // The fault that broke the device is the one to report, and any results are already on the host.
        }
    }

    /// <summary>Frees every buffer too.</summary>
    public void Dispose()
    {
        var context = accelerator.Context;
        kernels.ForEach(Release);
        Release(accelerator);
        Release(context);
    }

    public static bool IsFault(Exception fault) =>
        fault is AcceleratorException or InternalCompilerException or NotSupportedException or DllNotFoundException
            or EntryPointNotFoundException;

    private static DeviceException Failure(string what, Exception fault) =>
        new($"it {what} ({fault.Message.TrimEnd('.')})", fault);
}
