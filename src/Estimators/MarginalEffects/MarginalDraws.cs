using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A method's full-sample choices. Building one fits the sample and fills the ledger.</summary>
internal interface IMarginalPlan
{
    IEnumerable<HypothesisTest> Tests { get; }

    /// <summary>What the multiplier bootstrap needs, if the method has it.</summary>
    CoefficientScores? Scores { get; }

    /// <inheritdoc cref="IDrawPlan.ColumnsForEachLane"/>
    double ColumnsForEachLane => 0;

    MarginalDiagnostics Describe(MarginalDiagnostics shared);

    /// <summary>A workspace on the choice's lane, for the steps after the propensity.</summary>
    IMarginalFit CreateFit(ChoiceFit choice);
}

internal interface IMarginalFit
{
    /// <summary>Adds the first sums that it needs to the choice's pass over an arm. The untreated come first.</summary>
    void AddSums(int arm, in ChoiceRows rows);

    /// <summary>Fits under the one vector of weights that those passes had.</summary>
    void Fit(in RowWeights weights, Ledger ledger);
}

/// <summary>Draws that repeat every step, from the propensity on.</summary>
internal sealed class MarginalDraws(ChoiceFit pilot, IMarginalPlan plan, int width) : IDrawPlan
{
    public bool Calibrates => false;

    public int Width => width;

    public int ColumnsForEachDraw => 0;

    public double ColumnsForEachLane => plan.ColumnsForEachLane;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) =>
        new Fitter(new ChoiceFit(pilot.Sample, lane, pilot), plan, new(pilot.Sample.Propensity, lane, mostDraws));

    private sealed class Fitter(ChoiceFit choice, IMarginalPlan plan, Propensity.Refitter propensities) : IDrawFitter
    {
        private readonly double[] coefficients = new double[choice.Sample.Propensity.Fitted.CoefficientCount];
        private readonly IMarginalFit fit = plan.CreateFit(choice);
        private readonly Ledger ledger = new();

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            var fitted = propensities.Fit(weights, block.Failures);
            for (var k = 0; k < weights.Count; k++)
            {
                if (block.Failures[k] is not null)
                    continue;
                fitted.Coefficients.AsSpan(k * coefficients.Length, coefficients.Length).CopyTo(coefficients);
                ledger.BeginDraw(block, k);
                choice.Evaluate(fitted with { Coefficients = coefficients }, weights.Member(k), fit);
                choice.Report(ledger, null);
                fit.Fit(weights.Member(k), ledger);
            }
        }
    }
}
