using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A batch of draws, with the steps that every method shares already refitted.</summary>
internal readonly record struct ComplierDraws(RowWeights Weights, Probabilities Propensity, ComplierWeights Compliers,
    LinearModels Linear);

/// <summary>Writes a method's own numbers, which come first in each draw.</summary>
internal delegate void EffectRefit(ComplierDraws draws, DrawBlock block);

/// <summary>One method's full-sample fit, which is also the plan that draws refit.</summary>
internal interface IComplierFit
{
    /// <summary>The numbers that it gives in a draw.</summary>
    int Width { get; }

    /// <inheritdoc cref="IDrawPlan.ColumnsForEachLane"/>
    double ColumnsForEachLane => 1;

    /// <summary>Adds its estimates and warnings, and returns the diagnostics with its own filled in.</summary>
    Diagnostics Report(FitContext context, List<Finding> findings, ComplierDiagnostics compliers);

    IDrawPlan PlanMultiplier();

    /// <summary>Builds what draws share. The result opens a lane's workspace for so many draws at once.</summary>
    Func<IDevice, int, EffectRefit> PlanRefits();

    /// <inheritdoc cref="IDrawPlan.Calibrate"/>
    void Calibrate(IDevice device)
    {
    }

    /// <inheritdoc cref="SampleFit.TestsFromDraws"/>
    IEnumerable<HypothesisTest> Tests(DrawSet draws, double stretch) => [];
}
