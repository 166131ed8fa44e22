using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The first stage, least squares, two-stage least squares and the treated's means, all from one Gram matrix for each
/// member of a batch. Each regression has the covariates and one more regressor, with one instrument for it.
/// </summary>
internal sealed class LinearModels(ComplierSample sample, IDevice device, int mostMembers)
{
    private const double CollinearShare = 1e-12;

    private readonly int size = sample.Design.Storage.Columns;
    private readonly int covariates = sample.Covariates;
    private readonly double[] grams = new double[mostMembers * sample.Design.Storage.Columns * sample.Design.Storage.Columns];
    private readonly Cholesky covariateGram = new(sample.Covariates);
    private readonly double[] whitened = new double[sample.Design.Columns];
    private readonly double[] projection = new double[sample.Covariates];
    private readonly bool[] unidentified = new bool[sample.Design.Columns];

    private Equation FirstStageEquation => new(sample.TreatmentColumn, sample.InstrumentColumn, sample.InstrumentColumn);

    public LinearModels Fit(in RowWeights weights)
    {
        device.Products(sample.Design.Storage, sample.Design.Storage, weights, grams);
        return this;
    }

    public double TotalWeight(int member) => Row(member, sample.OnesColumn)[sample.OnesColumn];

    public double TreatedWeight(int member) => Row(member, sample.OnesColumn)[sample.TreatmentColumn];

    /// <summary>The instrument's coefficient, or NaN if the covariates determine the instrument.</summary>
    public double FirstStage(int member) => Solve(member, FirstStageEquation);

    /// <summary>The robust error of the first member's first stage.</summary>
    public double FirstStageError() => Covariance(FirstStageEquation)?.StandardError(covariates) ?? double.NaN;

    /// <summary>The regression of y on W, by least squares or with Z as the treatment's instrument.</summary>
    public void Outcome(int member, bool instrumented, Span<double> coefficients)
    {
        Solve(member, OutcomeEquation(instrumented));
        sample.Problem.ToOriginal(whitened, coefficients);
        Array.Clear(unidentified);
        for (var j = 0; covariateGram.Rank < covariates && j < covariates; j++)
        {
            if (covariateGram.IsDropped(j))
                sample.Design.MarkInvolved(covariateGram.NullVector(j), unidentified);
        }

        for (var j = 0; j < covariates; j++)
            coefficients[j] = unidentified[j] ? double.NaN : coefficients[j];
    }

    /// <summary>The robust covariance of the first member's <see cref="Outcome"/>.</summary>
    public Sandwich? OutcomeCovariance(bool instrumented) =>
        Covariance(OutcomeEquation(instrumented))?.ToOriginal(sample.Design, sample.Problem.Outcome.Scale);

    public void TreatedMeans(int member, Span<double> means) => MeansWhere(member, sample.TreatmentColumn, means);

    public void SampleMeans(int member, Span<double> means) => MeansWhere(member, sample.OnesColumn, means);

    private void MeansWhere(int member, int indicator, Span<double> means)
    {
        var sums = Row(member, indicator);
        sums[..covariates].CopyTo(means);
        Dense.Scale(means[..covariates], 1 / sums[indicator]);
        sample.Design.ToOriginalMeans(means[..covariates]);
    }

    private Equation OutcomeEquation(bool instrumented) =>
        new(sample.OutcomeColumn, covariates, instrumented ? sample.InstrumentColumn : covariates);

    private ReadOnlySpan<double> Row(int member, int column) => grams.AsSpan(((member * size) + column) * size, size);

    /// <summary>Partials the covariates out, leaves all coefficients in <see cref="whitened"/>, and returns the last.</summary>
    private double Solve(int member, Equation equation)
    {
        covariateGram.Factor(grams.AsSpan(member * size * size), size);
        var instrument = Row(member, equation.Instrument);
        instrument[..covariates].CopyTo(projection);
        covariateGram.Solve(projection);
        var slope = Partial(member, equation.Instrument, equation.Instrument) > CollinearShare * instrument[equation.Instrument]
            ? Partial(member, equation.Instrument, equation.Target) / Partial(member, equation.Instrument, equation.Regressor)
            : double.NaN;
        Row(member, equation.Target)[..covariates].CopyTo(whitened);
        Dense.AddScaled(whitened.AsSpan(0, covariates), -slope, Row(member, equation.Regressor));
        covariateGram.Solve(whitened);
        return whitened[covariates] = slope;
    }

    private double Partial(int member, int instrument, int column) =>
        Row(member, column)[instrument] - Dense.Dot(projection, Row(member, column));

    private Sandwich? Covariance(Equation equation)
    {
        Solve(0, equation);
        var (p, storage, combination) = (covariates + 1, sample.Design.Storage, new double[size]);
        for (var j = 0; j < p; j++)
            combination[j < covariates ? j : equation.Regressor] = -whitened[j];
        combination[equation.Target] = 1;
        using var residuals = device.Allocate(storage.Rows, 1);
        device.Predict(new Probabilities(storage, Link.Identity, null, combination), new RowRange(0, storage.Rows), residuals);
        var width = equation.Instrument + 1;
        var products = Sandwich.Meat(device, new RowScores(storage.Slice(0, width), sample.Weighted.Weights.Times(residuals)),
            sample.Weighted.Clusters);

        var (bread, meat, inverse) = (new double[p * p], new double[p * p], new double[p * p]);
        for (var at = 0; at < p * p; at++)
        {
            var (i, j) = Math.DivRem(at, p);
            var instrument = i < covariates ? i : equation.Instrument;
            bread[at] = Row(0, instrument)[j < covariates ? j : equation.Regressor];
            meat[at] = products[(instrument * width) + (j < covariates ? j : equation.Instrument)];
        }

        Dense.SetIdentity(inverse, p);
        return Dense.Solve(bread, p, inverse) ? Sandwich.Of(inverse, meat, p) : null;
    }

    /// <summary>Columns of the sample's storage.</summary>
    private readonly record struct Equation(int Target, int Regressor, int Instrument);
}
