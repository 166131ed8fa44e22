using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Scores w·x·residual plus the propensity's correction, and the inverse of their bread.</summary>
internal sealed record CoefficientScores(DeviceMatrix X, DeviceMatrix Residuals, ScoreCorrection Correction,
    double[] InverseBread);

/// <summary>Draws that refit nothing: each linear estimate moves by its gradient times A⁻¹ Σ (ξ - 1) s.</summary>
internal sealed class ScoreDraws : IDrawPlan
{
    private readonly Ledger ledger;
    private readonly CoefficientScores scores;
    private readonly double[] centre;

    public ScoreDraws(Ledger ledger, CoefficientScores scores, WeightedSample sample)
    {
        (this.ledger, this.scores, centre) = (ledger, scores, new double[scores.X.Columns]);
        new Fitter(this, sample.Device).SumScores(sample.Weights, centre);
    }

    public bool Calibrates => false;

    public int Width => ledger.Findings.Count;

    public int ColumnsForEachDraw => 0;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) => new Fitter(this, lane);

    private sealed class Fitter(ScoreDraws plan, IDevice device) : IDrawFitter
    {
        private readonly double[] sums = new double[plan.centre.Length];
        private readonly double[] step = new double[plan.centre.Length];
        private readonly double[] influence = new double[plan.scores.Correction.Loadings.Length / plan.centre.Length];

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            for (var k = 0; k < weights.Count; k++)
            {
                SumScores(weights.Member(k), sums);
                Dense.AddScaled(sums, -1, plan.centre);
                for (var j = 0; j < step.Length; j++)
                    step[j] = Dense.Dot(sums, plan.scores.InverseBread.AsSpan(j * step.Length));
                foreach (var (place, gradient) in plan.ledger.Gradients)
                    block[k][place] = (plan.ledger.Findings[place].Estimate.Value ?? double.NaN) + Dense.Dot(gradient, step);
            }
        }

        public void SumScores(in RowWeights weights, double[] result)
        {
            var (x, residuals, correction, _) = plan.scores;
            device.Sums(x, weights.Times(residuals), result);

            // The correction's factor already holds the sampling weight.
            var factors = weights with { Stored = correction.Factor };
            if (correction.Cells is { } cells)
                device.GroupSums(correction.Factor, weights with { Stored = null }, cells, influence);
            else
                device.Sums(correction.Regressors, factors, influence);
            for (var j = 0; j < result.Length; j++)
                result[j] += Dense.Dot(influence, correction.Loadings.AsSpan(j * influence.Length));
        }
    }
}
