using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A method's full-sample choices. Building one fits the sample and fills the ledger.</summary>
internal interface IMarginalPlan
{
    IEnumerable<HypothesisTest> Tests { get; }

    /// <summary>What the multiplier bootstrap needs, if the method has it.</summary>
    CoefficientScores? Scores { get; }

    MarginalDiagnostics Describe(MarginalDiagnostics shared);

    /// <summary>A workspace on the choice's lane, for the steps after the propensity.</summary>
    IMarginalFit CreateFit(ChoiceFit choice);
}

internal interface IMarginalFit
{
    /// <summary>Fits under one vector of weights, which the choice has been evaluated under.</summary>
    void Fit(in RowWeights weights, Ledger ledger);
}

/// <summary>Draws that repeat every step, from the propensity on.</summary>
internal sealed class MarginalDraws(ChoiceSample sample, IMarginalPlan plan, int width) : IDrawPlan
{
    public bool Calibrates => false;

    public int Width => width;

    /// <summary>A draw keeps only its weights.</summary>
    public int ColumnsForEachDraw => 1;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) => new Fitter(new ChoiceFit(sample, lane), plan, mostDraws);

    private sealed class Fitter(ChoiceFit choice, IMarginalPlan plan, int mostDraws) : IDrawFitter
    {
        private readonly DeviceMatrix stored = choice.Device.Allocate(choice.Sample.Rows, mostDraws);
        private readonly Propensity.Refitter propensities = new(choice.Sample.Propensity, choice.Device, mostDraws);
        private readonly double[] coefficients = new double[choice.Sample.Propensity.Fitted.CoefficientCount];
        private readonly IMarginalFit fit = plan.CreateFit(choice);
        private readonly Ledger ledger = new();

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            // A draw makes a dozen passes, so its weights are generated only once.
            choice.Device.StoreWeights(weights, stored);
            var fitted = propensities.Fit(RowWeights.Of(stored.Slice(0, weights.Count)), block.Failures);
            for (var k = 0; k < weights.Count; k++)
            {
                if (block.Failures[k] is not null)
                    continue;
                var own = RowWeights.Of(stored.Column(k));
                fitted.Coefficients.AsSpan(k * coefficients.Length, coefficients.Length).CopyTo(coefficients);
                ledger.BeginDraw(block, k);
                choice.Evaluate(fitted with { Coefficients = coefficients }, own);
                if (choice.Sample.Options is { BootstrapWeights: BootstrapWeights.Multinomial } or { ReplicateWeights: not null })
                    choice.BlankUnidentified(own);
                choice.Report(ledger, null);
                fit.Fit(own, ledger);
            }
        }
    }
}
