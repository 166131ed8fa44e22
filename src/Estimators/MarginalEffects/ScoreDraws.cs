using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The formula for the scores without their factor w, and the inverse of their bread.</summary>
internal sealed record CoefficientScores(int Count, Func<RowProgram, RowValues> Describe, double[] InverseBread);

/// <summary>Draws that refit nothing: each linear estimate moves by its gradient times A⁻¹ Σ (ξ - 1) s.</summary>
internal sealed class ScoreDraws : IDrawPlan
{
    private readonly Ledger ledger;
    private readonly CoefficientScores scores;
    private readonly RowRange rows;
    private readonly double[] centre;

    public ScoreDraws(Ledger ledger, CoefficientScores scores, WeightedSample sample)
    {
        (this.ledger, this.scores, rows, centre) = (ledger, scores, new(0, sample.Rows), new double[scores.Count]);
        SumScores(new RowProgram(sample.Device), sample.Weights, centre);
    }

    public bool Calibrates => false;

    public int Width => ledger.Findings.Count;

    public int ColumnsForEachDraw => 0;

    public IDrawFitter CreateFitter(IDevice lane, int mostDraws) => new Fitter(this, new RowProgram(lane), mostDraws);

    /// <summary>One pass serves every member.</summary>
    private void SumScores(RowProgram program, in RowWeights weights, double[] sums)
    {
        Array.Clear(sums);
        program.Begin(rows, weights).AddProducts(program.Constant(1), program.Weights, scores.Describe(program), sums);
        program.Run();
    }

    private sealed class Fitter(ScoreDraws plan, RowProgram program, int mostDraws) : IDrawFitter
    {
        private readonly double[] sums = new double[mostDraws * plan.centre.Length];
        private readonly double[] step = new double[plan.centre.Length];

        public void Fit(in RowWeights weights, DrawBlock block)
        {
            plan.SumScores(program, weights, sums);
            for (var k = 0; k < weights.Count; k++)
            {
                var own = sums.AsSpan(k * step.Length, step.Length);
                Dense.AddScaled(own, -1, plan.centre);
                for (var j = 0; j < step.Length; j++)
                    step[j] = Dense.Dot(own, plan.scores.InverseBread.AsSpan(j * step.Length));
                foreach (var (place, gradient) in plan.ledger.Gradients)
                    block[k][place] = (plan.ledger.Findings[place].Estimate.Value ?? double.NaN) + Dense.Dot(gradient, step);
            }
        }
    }
}
