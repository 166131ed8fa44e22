using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>One lane's partially linear fit of y = X′β + λ(P) within each arm, and U = y - X′β at each row.</summary>
internal sealed class RobinsonFit
{
    // On whitened columns, the share of a covariate's variance that an arm must keep once P is smoothed out.
    private const double LeastVariance = 1e-10;

    private readonly ChoiceFit choice;
    private readonly ChoiceSample sample;
    private readonly DeviceMatrix data, columns;
    private readonly RowSmoother smoother;
    private readonly double[] products, combination, involved;
    private readonly int size;

    /// <summary><paramref name="data"/> is [1, X whitened, y].</summary>
    public RobinsonFit(ChoiceFit choice, DeviceMatrix data, SmoothingKernel kernel, double bandwidth)
    {
        (this.choice, sample, this.data, size) = (choice, choice.Sample, data, choice.Sample.Covariates);
        smoother = RowSmoother.Create(choice.Device, kernel, bandwidth, sample.Arms);
        columns = choice.Device.Allocate(sample.Rows, 4);
        choice.Device.Gather(sample.Ones, [.. Enumerable.Range(0, sample.Rows)], OnesAndU.Column(0));
        (products, combination, involved) = (new double[2 * size * size], new double[3 * (size + 1)], new double[size]);
        (Whitened, Beta, Breads) =
            ([new double[size], new double[size]], [new double[size], new double[size]], [new(size - 1), new(size - 1)]);
    }

    public DeviceMatrix OnesAndU => columns.Slice(0, 2);

    public DeviceMatrix U => OnesAndU.Column(1);

    /// <summary>Each arm's coefficients on the whitened columns, with zero for the intercept.</summary>
    public double[][] Whitened { get; }

    /// <summary>The same index on the columns as given. Its first element only undoes their centring.</summary>
    public double[][] Beta { get; }

    public Cholesky[] Breads { get; }

    /// <summary>The least that each arm's <see cref="Index"/> is divided by.</summary>
    public double[] LeastScales { get; } = [double.Epsilon, double.Epsilon];

    /// <summary>An arm's X′β in every row, less its mean in the sample and over <see cref="Scale"/>.</summary>
    public DeviceMatrix Index(int arm) => columns.Column(2 + arm);

    /// <summary>The norm of whitened coefficients is the standard deviation of their index in the sample.</summary>
    public double Scale(int arm) => Math.Max(LeastScales[arm], Dense.Norm(Whitened[arm]));

    /// <summary>The covariates and then y, each less its regression on P within the row's arm.</summary>
    public double[][] Residuals(in RowWeights weights) => smoother.Residuals(choice.P, data, weights);

    public void Fit(in RowWeights weights)
    {
        if (size > 1)
        {
            smoother.ResidualProducts(choice.P, data, weights, products);
            Solve(0);
            Solve(1);
        }

        SplitOutcome();
    }

    /// <summary>Writes U and both indices, in one reading of the data.</summary>
    public void SplitOutcome()
    {
        combination[size] = 1;
        for (var arm = 0; arm < 2; arm++)
        {
            for (var j = 0; j < size; j++)
                combination[((1 + arm) * (size + 1)) + j] = Whitened[arm][j] / Scale(arm);
        }

        for (var arm = 0; arm < 2; arm++)
        {
            for (var j = 0; j < size; j++)
                combination[j] = -Whitened[arm][j];
            choice.Device.Predict(new Probabilities(data, Link.Identity, null, combination), sample.Arms[arm],
                columns.Slice(1, 3));
        }
    }

    private void Solve(int arm)
    {
        var own = products.AsSpan(arm * size * size);
        var bread = Breads[arm];
        bread.Factor(own, size, LeastVariance * choice.Total);
        if (bread.Rank < bread.Size)
            throw NotIdentified(arm);
        own.Slice((size - 1) * size, size - 1).CopyTo(Whitened[arm].AsSpan(1));
        bread.Solve(Whitened[arm].AsSpan(1));
        sample.Design.ToOriginal(Whitened[arm], Beta[arm]);
    }

    private SolverException NotIdentified(int arm)
    {
        var marks = new bool[size];
        Breads[arm].NullVector(Enumerable.Range(0, size - 1).First(Breads[arm].IsDropped)).CopyTo(involved, 1);
        sample.Design.MarkInvolved(involved, marks);
        var terms = Wording.List([.. sample.Regressors.Terms.Where((_, j) => j > 0 && j < size && marks[j])]);
        return new SolverException($"among the {ChoiceSample.ArmName(arm)}, no variation is left in {terms} given the "
            + "propensity and the "
            + "other covariates; drop a term, or widen --robinson-bandwidth");
    }
}
