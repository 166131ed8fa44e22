using ILGPU;

namespace Ogive.Kernels.Gpu;

/// <summary>Steps that all threads of a group take together, through a double of shared memory for each thread.</summary>
internal static class GroupSteps
{
    /// <summary>The sum over the threads before <paramref name="end"/>, in their order.</summary>
    public static double Sum(double value, int end, ArrayView<double> shared)
    {
        Publish(value, shared);
        var sum = 0.0;
        for (var thread = 0; thread < end; thread++)
            sum += shared[thread];
        return sum;
    }

    public static double Max(double value, ArrayView<double> shared)
    {
        Publish(value, shared);
        var largest = shared[0];
        for (var thread = 1; thread < Group.DimX; thread++)
            largest = Math.Max(largest, shared[thread]);
        return largest;
    }

    /// <summary>Gauss–Jordan elimination of a positive definite system, whose rows each end with their right-hand side.</summary>
    public static void Solve(Block system, int size, Block solution)
    {
        var width = size + 1;
        for (var k = 0; k < size; k++)
        {
            Group.Barrier();
            for (var at = Group.IdxX; at < size * width; at += Group.DimX)
            {
                int a = at / width, b = at % width;
                if (a != k && b > k)
                    system[at] -= system[(a * width) + k] * system[(k * width) + b] / system[(k * width) + k];
            }
        }

        Group.Barrier();
        for (var a = Group.IdxX; a < size; a += Group.DimX)
            solution[a] = system[(a * width) + size] / system[(a * width) + a];
        Group.Barrier();
    }

    private static void Publish(double value, ArrayView<double> shared)
    {
        Group.Barrier();
        shared[Group.IdxX] = value;
        Group.Barrier();
    }
}
