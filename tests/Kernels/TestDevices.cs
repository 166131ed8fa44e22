using Ogive.Kernels;
using Ogive.Kernels.Cpu;

namespace Ogive.Tests.Kernels;

/// <summary>The devices and shapes that every contract test runs on.</summary>
public static class TestDevices
{
    public static TheoryData<int> VectorWidths => [128, 256, 512];

    public static TheoryData<string> All => [.. Names];

    /// <summary>A device, rows and columns: one row, ragged tiles, a wide matrix, and several segments.</summary>
    public static TheoryData<string, int, int> Shapes
    {
        get
        {
            var shapes = new TheoryData<string, int, int>();
            foreach (var name in Names)
            {
                shapes.Add(name, 1, 1);
                shapes.Add(name, 131, 67);
                shapes.Add(name, ManyRows(name), 3);
            }

            return shapes;
        }
    }

    private static IEnumerable<string> Names => ["cpu-128", "cpu-256", "cpu-512"];

    /// <summary>Enough rows that the device splits a pass.</summary>
    public static int ManyRows(string name) => name.StartsWith("cpu", StringComparison.Ordinal) ? 16_500 : 300;

    internal static IDevice Open(string name, int threads = 2) => CpuDevice.Create(threads, int.Parse(name[4..], null));
}
