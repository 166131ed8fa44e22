namespace Ogive.Kernels;

/// <summary>A device is absent, has failed or has run out of memory. The message is a clause, without a full stop.</summary>
internal sealed class DeviceException(string message, Exception? cause = null) : Exception(message, cause);
