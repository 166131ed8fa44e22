using System.ComponentModel;
using System.Diagnostics;
using Ogive.Data;

namespace Ogive.Cli;

/// <summary>Prints a <see cref="SlurmScript"/>, or saves and runs it. Slurm does all the scheduling and the retries.</summary>
internal sealed class SlurmJob(SlurmScript script, bool isDryRun)
{
    private const int CommandNotFound = 127;

    public void Run(StandardStreams streams)
    {
        if (isDryRun)
        {
            streams.Output.Write(script.Text());
            return;
        }

        // A name of its own, so that two submissions to one folder never swap scripts.
        var path = Path.Join(script.JobFolder, $"job-{Path.GetFileNameWithoutExtension(Path.GetRandomFileName())}.sh");
        Directory.CreateDirectory(script.JobFolder);
        File.WriteAllText(path, script.Text());
        var (code, output, complaints) = Submit(path);
        if (code != 0 || output.Split(' ', StringSplitOptions.TrimEntries) is not [var shards, var merge])
        {
            File.Delete(path);
            var cause = string.Join("; ", complaints).TrimEnd('.');
            throw code == CommandNotFound
                ? NoSlurm()
                : new InputException($"Slurm did not take the jobs ({cause}); check --sbatch and the cluster.");
        }

        streams.Warn(complaints);
        streams.Output.WriteLine($"{shards} {merge}");
        streams.Tell($"Submitted the shards as job {shards} and their merge as job {merge}. "
            + $"The result will be in '{script.ResultFile}', and the logs in '{script.JobFolder}'.");
    }

    private static (int Code, string Output, string[] Complaints) Submit(string path)
    {
        try
        {
            var start = new ProcessStartInfo("/bin/sh", [path]) { RedirectStandardOutput = true, RedirectStandardError = true };
            using var shell = Process.Start(start) ?? throw NoSlurm();
            var error = shell.StandardError.ReadToEndAsync();
            var output = shell.StandardOutput.ReadToEnd();
            shell.WaitForExit();
            return (shell.ExitCode, output,
                error.Result.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
        }
        catch (Win32Exception)
        {
            throw NoSlurm();
        }
    }

    private static InputException NoSlurm() =>
        new("--slurm needs sbatch, which is not on the PATH; use a cluster's login node, or add --dry-run to print the script.");
}
