namespace Ogive.Benchmarks;

/// <summary>Prints each workload's times, ratios and objectives as Markdown.</summary>
internal static class ComparisonTable
{
    /// <summary>Returns the seconds that each workload took Ogive on two threads.</summary>
    public static Dictionary<string, double> Print(Bench bench, IEnumerable<Workload> workloads)
    {
        var seconds = new Dictionary<string, double>();
        Console.WriteLine(
            "| Workload | Peer | Peer's time | Ogive, 2 threads | Ratio | 1 thread | Ratio | Objective: Ogive | Peer | Peak MB | "
            + "Bound |");
        Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |");
        foreach (var workload in workloads)
        {
            var (two, one) = (workload.RunOgive(bench, threads: 2), workload.RunOgive(bench, threads: 1));
            seconds[workload.Name] = two.Seconds;
            foreach (var peer in bench.WithPeers ? workload.RunPeers(bench) : [new Timing("none", double.NaN, double.NaN)])
            {
                Console.WriteLine($"| {workload.Name}, {workload.Unit} | {peer.Who} | {Time(peer.Seconds)} | {Time(two.Seconds)} "
                    + $"| {peer.Seconds / two.Seconds:F1} | {Time(one.Seconds)} | {peer.Seconds / one.Seconds:F1} | "
                        + $"{two.Objective:G13} "
                    + $"| {peer.Objective:G13} | {two.PeakMegabytes:F0} | {(3 * workload.DesignMegabytes) + 150:F0} |");
            }
        }

        return seconds;
    }

    public static string Time(double seconds) => seconds < 0.9995 ? $"{seconds * 1000:G3} ms" : $"{seconds:G3} s";
}
