namespace Ogive.Estimators;

/// <summary>Where the passes over the data and the draws are computed. Results agree between devices up to rounding.</summary>
public enum ComputeDevice
{
    /// <summary>A GPU when there is a suitable one and the job is large. If it fails, the processor takes over.</summary>
    Auto,

    /// <summary>The processor.</summary>
    Cpu,

    /// <summary>An NVIDIA GPU.</summary>
    Cuda,

    /// <summary>An OpenCL 2.0 device with double precision.</summary>
    OpenCL,

    /// <summary>The GPU code, run slowly on the processor. It is for testing.</summary>
    Emulator,
}
