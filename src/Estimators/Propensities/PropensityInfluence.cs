using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// How estimating the propensity feeds into a later step's scores. Row i's influence on its coefficients is
/// IF = (Σ w ṗ c RR′)⁻¹ w c R (target - p), with ṗ the slope of p in the index and c = ṗ/(p(1 - p)). Every score here leaves
/// out its factor w.
/// </summary>
internal sealed class PropensityInfluence
{
    private readonly WeightedSample sample;
    private readonly DeviceMatrix target;
    private readonly Probabilities fitted;
    private readonly Cholesky? information;

    // Σ w ṗ c RR′, or with cells its diagonal.
    private readonly double[] curvature;

    public PropensityInfluence(WeightedSample sample, Propensity propensity)
    {
        (this.sample, target, fitted) = (sample, propensity.Target, propensity.Fitted);
        var program = new RowProgram(sample.Device).Begin(new RowRange(0, sample.Rows), sample.Weights);
        var (_, slope, ratio) = PartsOf(program);
        var columns = fitted.Cells is null ? program.Read(fitted.X) : program.Constant(1);
        AddDerivatives(slope * ratio, columns, curvature = NewDerivatives(columns.Columns));
        program.Run();
        if (fitted.Cells is not null)
            return;
        information = new Cholesky(columns.Columns);
        information.Factor(curvature, columns.Columns, BinaryRegression.SeparatedCurvature * sample.Total);
    }

    /// <summary>The propensity's own score is this times R.</summary>
    public RowValues ScoreFactor(RowProgram program)
    {
        var (p, _, ratio) = PartsOf(program);
        return sample.IfWeighted(ratio * (program.Read(target) - p));
    }

    public double[] NewDerivatives(int scores) => new double[checked(scores * fitted.CoefficientCount)];

    /// <summary>Adds Σ w a x R′, for scores whose derivative in the propensity's index is a x in each row.</summary>
    public void AddDerivatives(RowValues a, RowValues x, double[] derivatives)
    {
        var program = a.Program;
        if (fitted.Cells is { } cells)
            program.AddGroupSums(program.Weights * a, cells, x, derivatives);
        else
            program.AddProducts(program.Weights * a, x, program.Read(fitted.X), derivatives);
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
            : program.Combine(program.Read(fitted.X), loadings, scores));
    }

    /// <summary>The same term, for a <paramref name="factor"/> that stores w times <see cref="ScoreFactor"/>.</summary>
    public ScoreCorrection Correction(DeviceMatrix factor, double[] loadings) => new(factor, fitted.X, fitted.Cells, loadings);

    /// <summary>p, ṗ and c. A probit's c comes from its smaller tail, which keeps its precision.</summary>
    /// <remarks>The tail underflows before the slope does, and such a row has no influence left.</remarks>
    public (RowValues P, RowValues Slope, RowValues Ratio) PartsOf(RowProgram program)
    {
        var index = fitted.Cells is { } cells ? program.Lookup(cells, fitted.Coefficients)
            : program.Combine(program.Read(fitted.X), fitted.Coefficients);
        var (p, slope) = program.Apply(fitted.Link, index);
        if (fitted.Link != Link.Probit)
            return (p, slope, program.Constant(1));
        var (tail, _) = program.Apply(Link.Probit, index.IfBelow(program.Constant(0), index, -index));
        return (p, slope, tail.IfAbove(0, slope / (tail * (1 - tail))));
    }
}
