using ILGPU;

namespace Ogive.Kernels.Gpu;

/// <summary>A kernel whose threads cooperate within a group. Its fields are its arguments.</summary>
internal interface IKernel
{
    void Run();
}

/// <summary>A kernel that runs once for each row and column, with neighbouring threads on neighbouring rows.</summary>
internal interface IRowKernel
{
    void Run(int row, int column);
}

internal readonly record struct EachRow<TKernel>(TKernel Kernel, int Rows, int Count) : IKernel
    where TKernel : struct, IRowKernel
{
    public void Run()
    {
        for (var at = (Grid.IdxX * Group.DimX) + Group.IdxX; at < Count; at += Grid.DimX * Group.DimX)
            Kernel.Run(at % Rows, at / Rows);
    }
}

internal static class KernelEntry<TKernel>
    where TKernel : struct, IKernel
{
    public static void Run(TKernel kernel) => kernel.Run();
}
