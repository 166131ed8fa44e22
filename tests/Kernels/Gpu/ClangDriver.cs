using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ogive.Tests.Kernels;

/// <summary>
/// Where the machine has no OpenCL platform, gives ILGPU the one in opencl-host.c. The generated code, and ILGPU's passing of
/// arguments to it, then run as they would on a card; the emulator exercises neither.
/// </summary>
internal static class ClangDriver
{
    private static readonly Lazy<nint> Library = new(Build);

    private delegate int CountPlatforms(int capacity, nint platforms, out int count);

    [ModuleInitializer]
    internal static void Install() => NativeLibrary.SetDllImportResolver(typeof(ILGPU.Context).Assembly,
        (name, _, _) => name.Contains("OpenCL", StringComparison.OrdinalIgnoreCase) ? Library.Value : 0);

    private static bool HasPlatform() => NativeLibrary.TryLoad("libOpenCL.so", out var loader)
        && Marshal.GetDelegateForFunctionPointer<CountPlatforms>(NativeLibrary.GetExport(loader, "clGetPlatformIDs"))(0, 0,
            out var count) == 0
        && count > 0;

    private static nint Build()
    {
        var clang = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Where(Directory.Exists)
            .SelectMany(folder => Directory.EnumerateFiles(folder, "clang*"))
            .FirstOrDefault(file => Path.GetFileName(file)[5..].TrimStart('-').All(char.IsAsciiDigit));
        if (!OperatingSystem.IsLinux() || clang is null || HasPlatform())
            return 0;
        var folder = Directory.CreateTempSubdirectory("ogive-opencl-").FullName;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(folder, recursive: true);
        var (source, library) =
            (Path.Combine(Repository.Root, "tests", "Kernels", "Gpu", "opencl-host.c"), Path.Combine(folder, "host.so"));
        using var build = Process.Start(clang,
            ["-O1", "-shared", "-fPIC", $"-DCLANG=\"{clang}\"", $"-DFOLDER=\"{folder}\"", source, "-o", library, "-lm", "-ldl"]);
        build.WaitForExit();
        return NativeLibrary.Load(library);
    }
}
