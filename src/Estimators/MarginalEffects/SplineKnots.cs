using System.Text.RegularExpressions;
using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The number of interior knots of <c>bs(x, cv)</c>, by least-squares cross-validation of the linear propensity.
/// </summary>
internal static partial class SplineKnots
{
    private const int MostKnots = 8;

    /// <summary>Null when the formula has no such term. All such terms, and all groups, share the number.</summary>
    public static int? Choose(Table table, string formula, MarginalTreatmentEffectOptions options,
        CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(formula);
        if (!ChosenTerm().IsMatch(formula))
            return null;
        var (best, least) = (0, double.PositiveInfinity);
        for (var knots = 0; knots <= MostKnots; knots++)
        {
            var error = 0.0;
            var frame = new Estimation(table, new SampleRequest(formula) { Knots = knots }, options, null, cancellation).Frame;
            foreach (var model in frame.Samples)
            {
                cancellation.ThrowIfCancellationRequested();
                using var device = DeviceSelector.OpenCpu(options.Threads ?? Environment.ProcessorCount);
                error += LeaveOneOutError(new WeightedSample(device, model));
            }

            if (error < least * (1 - 1e-12))
                (best, least) = (knots, error);
        }

        return best;
    }

    private static double LeaveOneOutError(WeightedSample sample)
    {
        var (treatment, columns) = ChoiceSample.PartsOf(sample.Model);
        try
        {
            // A series always ends with a polynomial; the constant adds nothing.
            var x = Regressors.Create(sample, columns, hasIntercept: true, spareColumns: 0).Design.X;
            var basis = new SeriesBasis(new RowRange(0, sample.Rows), x, x.Slice(0, 0), x.Column(0), 0, 0, [0, 0, 0]);
            var errors = new LeastSquares(sample.Device, basis.Columns, 1)
                .LeaveOneOutErrors(basis, sample.Upload(row => treatment.Values[row]), sample.Weights);
            return errors[x.Columns - 1] / sample.Total;
        }
        catch (SolverException failure)
        {
            throw new EstimationException($"The model cannot be estimated: {failure.Message}.", failure);
        }
    }

    [GeneratedRegex(@"\bbs\s*\(.*[,=]\s*cv\b", RegexOptions.Singleline)]
    private static partial Regex ChosenTerm();
}
