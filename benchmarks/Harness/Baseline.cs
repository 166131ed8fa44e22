using System.Text.Json;
using Ogive.Kernels.Cpu;

namespace Ogive.Benchmarks;

/// <summary>
/// Each workload's throughput on two threads, in runs or draws a second. It holds only for the machine it names.
/// </summary>
internal sealed record Baseline(string Machine, SortedDictionary<string, double> PerSecond)
{
    // Fresh processes on a virtual machine vary by nearly this much.
    private const double LargestFall = 0.25;

    private static readonly JsonSerializerOptions Json =
        new() { WriteIndented = true, PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    private static string FilePath => Path.Combine(Bench.Root, "benchmarks", "baseline.json");

    private static string ThisMachine =>
        $"{System.Runtime.InteropServices.RuntimeInformation.RuntimeIdentifier}, {Environment.ProcessorCount} cores, "
            + $"{CpuDevice.NativeBits}-bit vectors";

    /// <summary>Workloads that were not run keep their figures.</summary>
    public static void Save(Dictionary<string, double> seconds)
    {
        var baseline = Load() with { Machine = ThisMachine };
        foreach (var (name, time) in seconds)
            baseline.PerSecond[name] = Math.Round(1 / time, 3);
        File.WriteAllText(FilePath, JsonSerializer.Serialize(baseline, Json) + "\n");
    }

    public static bool HasRegressed(Bench bench, IEnumerable<Workload> workloads)
    {
        var (baseline, regressed) = (Load(), false);
        Console.WriteLine($"Baseline: {baseline.Machine}. This machine: {ThisMachine}.\n");
        Console.WriteLine("| Workload | Baseline, a second | Now | Change | |\n| --- | --- | --- | --- | --- |");
        foreach (var workload in workloads)
        {
            var (before, now) = (baseline.PerSecond.GetValueOrDefault(workload.Name, double.NaN),
                1 / workload.RunOgive(bench, threads: 2).Seconds);
            var fell = now < (1 - LargestFall) * before;
            Console.WriteLine(
                $"| {workload.Name} | {before:G4} | {now:G4} | {(now / before) - 1:+0%;-0%} | {(fell ? "regression" : "")} |");
            regressed |= fell;
        }

        return regressed;
    }

    private static Baseline Load() =>
        (File.Exists(FilePath) ? JsonSerializer.Deserialize<Baseline>(File.ReadAllText(FilePath), Json) : null)
            ?? new Baseline("none", []);
}
