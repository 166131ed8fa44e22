using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// <see cref="PropensityInfluence"/> as formulas, for scores that are never stored. Row i's influence on the coefficients is
/// IF = (Σ w ṗ c RR′)⁻¹ w c R (S - p), and every score here leaves out its factor w.
/// </summary>
internal sealed class ChoiceInfluence
{
    private readonly ChoiceSample sample;
    private readonly Probabilities fitted;
    private readonly Cholesky? information;

    // Σ w ṗ c RR′, or with cells its diagonal.
    private readonly double[] curvature;

    public ChoiceInfluence(ChoiceFit choice, Propensity propensity)
    {
        (sample, fitted) = (choice.Sample, propensity.Fitted);
        var program = choice.Program.Begin(sample.AllRows, sample.Weighted.Weights);
        var (_, slope, ratio) = PartsOf(program);
        var columns = fitted.Cells is null ? sample.R(program) : program.Constant(1);
        AddDerivatives(slope * ratio, columns, curvature = NewDerivatives(columns.Columns));
        program.Run();
        if (fitted.Cells is not null)
            return;
        information = new Cholesky(columns.Columns);
        information.Factor(curvature, columns.Columns, BinaryRegression.SeparatedCurvature * sample.Weighted.Total);
    }

    /// <summary>The propensity's own score is this times R.</summary>
    public RowValues ScoreFactor(RowProgram program)
    {
        var (p, _, ratio) = PartsOf(program);
        return sample.IfWeighted(ratio * (sample.S(program) - p));
    }

    public double[] NewDerivatives(int scores) => new double[checked(scores * fitted.CoefficientCount)];

    /// <summary>Adds Σ w a x R′, for scores whose derivative in the propensity's index is a x in each row.</summary>
    public void AddDerivatives(RowValues a, RowValues x, double[] derivatives)
    {
        var program = a.Program;
        if (fitted.Cells is { } cells)
            program.AddGroupSums(program.Weights * a, cells, x, derivatives);
        else
            program.AddProducts(program.Weights * a, x, sample.R(program), derivatives);
    }

    /// <summary>Those sums times (Σ w ṗ c RR′)⁻¹.</summary>
    public double[] Loadings(double[] derivatives)
    {
        var (size, loadings) = (fitted.CoefficientCount, (double[])derivatives.Clone());
        for (var j = 0; j < loadings.Length / size; j++)
        {
            information?.Solve(loadings.AsSpan(j * size, size));
            for (var cell = 0; information is null && cell < size; cell++)
            {
                var sum = derivatives[(cell * (loadings.Length / size)) + j];
                loadings[(j * size) + cell] = curvature[cell] > 0 ? sum / curvature[cell] : 0;
            }
        }

        return loadings;
    }

    /// <summary>The term (Σ w a x R′)·IF that estimating the propensity adds to the scores.</summary>
    public RowValues Correction(RowProgram program, double[] loadings)
    {
        var scores = loadings.Length / fitted.CoefficientCount;
        return ScoreFactor(program) * (fitted.Cells is { } cells ? program.Lookup(cells, loadings, scores)
            : program.Combine(sample.R(program), loadings, scores));
    }

    /// <summary>p, ṗ and c. A probit's c comes from its smaller tail, which keeps its precision.</summary>
    private (RowValues P, RowValues Slope, RowValues Ratio) PartsOf(RowProgram program)
    {
        var index = sample.Index(program, fitted);
        var (p, slope) = program.Apply(fitted.Link, index);
        if (fitted.Link != Link.Probit)
            return (p, slope, program.Constant(1));
        var (tail, _) = program.Apply(Link.Probit, index.IfBelow(program.Constant(0), index, -index));
        return (p, slope, slope / (tail * (1 - tail)));
    }
}
