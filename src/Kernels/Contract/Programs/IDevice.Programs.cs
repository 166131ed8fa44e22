namespace Ogive.Kernels;

internal partial interface IDevice
{
    /// <summary>The scattered rows that a program should list. On the processor, the next finds them in the cache.</summary>
    int ListedRowsAtOnce => 512;

    /// <summary>Takes every step of a program in one pass over its rows.</summary>
    void Run(RowProgram program);
}
