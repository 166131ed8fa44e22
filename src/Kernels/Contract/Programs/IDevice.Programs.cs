namespace Ogive.Kernels;

internal partial interface IDevice
{
    /// <summary>Takes every step of a program in one pass over its rows.</summary>
    void Run(RowProgram program);
}
