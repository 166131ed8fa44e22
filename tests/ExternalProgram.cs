using System.Diagnostics;

namespace Ogive.Tests;

/// <summary>Runs the programs that some tests need, such as a browser.</summary>
internal static class ExternalProgram
{
    /// <summary>The first of these on the path. Skips the calling test when there is none.</summary>
    public static string Find(params string[] names)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var found = names.SelectMany(name => folders.Select(folder => Path.Combine(folder, name))).FirstOrDefault(File.Exists);
        Skip.If(found is null, $"{names[0]} is not installed.");
        return found;
    }

    /// <summary>The standard output of a run, which must succeed.</summary>
    public static string Run(string program, string folder, IEnumerable<string> arguments, params (string, string)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        using var process = Process.Start(start) ?? throw new InvalidOperationException($"{program} did not start.");
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{program} did not end.");
        }

        Assert.True(process.ExitCode == 0, $"{program} gave exit code {process.ExitCode}:\n{output.Result}\n{error.Result}");
        return output.Result;
    }

    /// <summary>Runs a POSIX shell script in which <c>ogive</c> is the command under test.</summary>
    public static string Shell(string script, string folder, params (string, string)[] environment) => Run(
        Find("sh"), folder, ["-ec", $"ogive() {{ dotnet \"$OGIVE\" \"$@\"; }}\n{script}"],
        [("OGIVE", Path.Combine(AppContext.BaseDirectory, "ogive.dll")), .. environment]);
}
