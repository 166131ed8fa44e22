using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>An estimate with its value and any analytic error, before inference.</summary>
/// <param name="Estimate">The keys, value and analytic error.</param>
/// <param name="Draw">Its place among a draw's numbers, if draws give it.</param>
/// <param name="IsEffect">Whether its curve is tested for no effect, a constant effect and sign.</param>
internal sealed record Finding(Estimate Estimate, int? Draw = null, bool IsEffect = false);

/// <summary>What an estimator hands to the shared driver for one sample.</summary>
/// <param name="Sample">The rows that it used.</param>
/// <param name="Findings">Its estimates.</param>
/// <param name="Diagnostics">The driver adds the group, rows, clusters and draws.</param>
/// <param name="PlanDraws">Builds what the draws share. It is called only when there are draws.</param>
internal sealed record SampleFit(WeightedSample Sample, List<Finding> Findings, Diagnostics Diagnostics,
    Func<IDrawPlan> PlanDraws)
{
    /// <summary>
    /// Tests of its own from the draws, whose deviations have a bootstrap's spread once multiplied by the number.
    /// </summary>
    public Func<DrawSet, double, IEnumerable<HypothesisTest>>? TestsFromDraws { get; init; }

    /// <summary>Rows that the estimator itself left out, by cause.</summary>
    public IReadOnlyDictionary<string, int> Dropped { get; init; } = new Dictionary<string, int>();

    /// <summary>Tests that need no draws.</summary>
    public IReadOnlyList<HypothesisTest> Tests { get; init; } = [];
}

/// <summary>What the shared driver hands to an estimator for one sample.</summary>
internal sealed class FitContext(IDevice device, EstimationOptions options, CancellationToken cancellation)
{
    public IDevice Device => device;

    public CancellationToken Cancellation => cancellation;

    public bool UsesMultiplier => options.Bootstrap > 0 && options.BootstrapMethod == BootstrapMethod.Multiplier;

    /// <summary>Whether errors will come from draws, so that a want of analytic ones is no loss.</summary>
    public bool HasDraws => options.Bootstrap > 0 || options.ReplicateWeights is not null;

    public List<string> Warnings { get; } = [];
}
