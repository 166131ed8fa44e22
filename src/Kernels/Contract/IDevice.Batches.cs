namespace Ogive.Kernels;

internal partial interface IDevice
{
    /// <summary>The members beyond which a batch gains nothing. It is a power of two.</summary>
    int LargestBatch => 16;

    /// <summary>The bytes that all lanes together may keep for batches over this many rows.</summary>
    double BatchBytes(int rows) => Math.Max((24 << 20) * (double)Math.Max(2, Threads), 2.0 * rows * sizeof(double));
}
