using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// One lane's workspace for κ = 1 - D(1 - Z)/(1 - p) - (1 - D)Z/p and its projection κ_ν = E[κ | y, D, X], for a batch of
/// weights. Each replaces the other in one matrix, a column for each member.
/// </summary>
internal sealed class ComplierWeights(ComplierSample sample, IDevice device, int mostMembers) : IDisposable
{
    private readonly DeviceMatrix storage = device.Allocate(sample.Weighted.Rows, mostMembers);
    private readonly double[] sums = new double[mostMembers * sample.OutcomeColumn];
    private LeastSquares? regression;
    private double[] coefficients = [];

    public void Dispose() => storage.Dispose();

    public DeviceMatrix Kappa(in Probabilities propensity, in RowWeights weights)
    {
        var kappa = storage.Slice(0, weights.Count);
        device.InverseProbabilityContrast(propensity, sample.D, sample.Z, Propensity.Limit, kappa);
        device.Sums(sample.Design.Storage.Slice(0, sample.OutcomeColumn), weights.Times(kappa), sums);
        return kappa;
    }

    /// <summary>κ, as of the last <see cref="Kappa"/> and until it is projected. A caller may overwrite it.</summary>
    public DeviceMatrix Values(int members) => storage.Slice(0, members);

    /// <summary>Σ wκD, as of the last <see cref="Kappa"/>.</summary>
    public double TreatedTotal(int member) => sums[(member * sample.OutcomeColumn) + sample.TreatmentColumn];

    /// <summary>Σ wκ, as of the last <see cref="Kappa"/>.</summary>
    public double Total(int member) => sums[(member * sample.OutcomeColumn) + sample.OnesColumn];

    /// <summary>Σ wκx / Σ wκ for each covariate, as of the last <see cref="Kappa"/>.</summary>
    public void Means(int member, Span<double> means)
    {
        sums.AsSpan(member * sample.OutcomeColumn, sample.Covariates).CopyTo(means);
        Dense.Scale(means[..sample.Covariates], 1 / Total(member));
        sample.Design.ToOriginalMeans(means[..sample.Covariates]);
    }

    /// <summary>
    /// The mean squared leave-one-out error at each order from 1 up to the bases' own. It follows <see cref="Kappa"/>.
    /// </summary>
    public double[] CrossValidate(FirstStep step, SeriesBasis[] bases, in RowWeights weights)
    {
        var errors = new double[bases[0].Degree];
        foreach (var basis in bases)
        {
            var nested = Regression(basis).LeaveOneOutErrors(basis, Target(step, 1), weights);
            Dense.AddScaled(errors, 1 / sample.Weighted.Total, nested.AsSpan(nested.Length - errors.Length));
        }

        return errors;
    }

    /// <summary>Replaces <see cref="Kappa"/> by its projection within each cell.</summary>
    public DeviceMatrix Project(FirstStep step, SeriesBasis[] bases, in Probabilities propensity, in RowWeights weights)
    {
        var projected = storage.Slice(0, weights.Count);
        foreach (var basis in bases)
        {
            Regression(basis).Fit(basis, Target(step, weights.Count), weights, coefficients);
            device.SeriesPredict(basis, coefficients, projected);
        }

        // The outcome basis has fitted ν = E[Z | y, D], and κ is linear in Z.
        if (step == FirstStep.Outcome)
            device.InverseProbabilityContrast(propensity, sample.D, projected, Propensity.Limit, projected);
        return projected;
    }

    private DeviceMatrix Target(FirstStep step, int members) => step == FirstStep.Outcome ? sample.Z : storage.Slice(0, members);

    private LeastSquares Regression(in SeriesBasis basis)
    {
        if (regression is null || regression.Gram.Size != basis.Columns)
            (regression, coefficients) =
                (new LeastSquares(device, basis.Columns, mostMembers), new double[basis.Columns * mostMembers]);
        return regression;
    }
}
