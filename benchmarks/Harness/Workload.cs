namespace Ogive.Benchmarks;

/// <summary>A job that Ogive and a peer both do on the same file. Each subclass is found and offered by its name.</summary>
internal abstract class Workload
{
    public abstract string Name { get; }

    /// <summary>What one time covers, such as "a draw".</summary>
    public virtual string Unit => "a run";

    /// <summary>The size of the design matrix, of which the memory bound is three times plus 150 MB.</summary>
    public abstract double DesignMegabytes { get; }

    public abstract Timing RunOgive(Bench bench, int threads);

    /// <summary>One timing for each peer.</summary>
    public abstract IReadOnlyList<Timing> RunPeers(Bench bench);
}

/// <summary>A measurement that has no peer. Each subclass is found and offered as a command.</summary>
internal abstract class Study
{
    public abstract string Name { get; }

    public abstract string Description { get; }

    public abstract void Run(Bench bench);
}

/// <param name="Who">The program or function.</param>
/// <param name="Seconds">For one <see cref="Workload.Unit"/>.</param>
/// <param name="Objective">The objective reached, or another figure that shows the two did the same job.</param>
/// <param name="PeakMegabytes">The whole process's peak resident memory.</param>
internal sealed record Timing(string Who, double Seconds, double Objective, double PeakMegabytes = double.NaN);
