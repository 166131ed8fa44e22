using Ogive.Data;

namespace Ogive.Estimators;

/// <summary>A model whose true coefficients are known.</summary>
public enum SimulationModel
{
    /// <summary>Earnings whose quantiles are exactly linear in age, schooling and marriage.</summary>
    QuantileRegression,

    /// <summary>
    /// A training experiment. The offer depends on the covariates, people with high earnings train without it, and people
    /// with low earnings refuse it. The compliers' quantiles are exactly linear, with an effect that rises with the quantile.
    /// </summary>
    QuantileTreatmentEffects,

    /// <summary>
    /// Hours and log wages from 2000 to 2004, with no wage where hours are zero. Against 2000, only selection changes in 2001,
    /// only composition in 2002, only structure in 2003, and all three in 2004.
    /// </summary>
    HoursAndWages,

    /// <summary>A Roy model of college and wages, in which those who gain most are the likeliest to go.</summary>
    MarginalTreatmentEffects,
}

/// <summary>Made-up data, with the truth that an estimator should find in it.</summary>
public sealed partial class SimulatedData
{
    private SimulatedData(Table table, string formula, IReadOnlyList<string> terms) =>
        (Table, Formula, Terms) = (table, formula, terms);

    /// <summary>The data.</summary>
    public Table Table { get; }

    /// <summary>The model that holds in the data.</summary>
    public string Formula { get; }

    /// <summary>The terms of <see cref="Formula"/> that have a coefficient, with any treatment last.</summary>
    public IReadOnlyList<string> Terms { get; }

    internal bool IsRoy => Formula == RoyModel.Formula;

    /// <summary>
    /// Simulates a model. A seed gives the same bits on every machine and runtime, and a longer table begins with the shorter.
    /// </summary>
    /// <exception cref="InputException">There are no rows, or more than memory holds.</exception>
    public static SimulatedData Generate(
        SimulationModel model, int rows, long seed = 1, CancellationToken cancellationToken = default)
    {
        if (model == SimulationModel.HoursAndWages)
            return GenerateWages(rows, seed, cancellationToken);
        if (model == SimulationModel.MarginalTreatmentEffects)
            return new(Simulate(RoyModel.Columns, rows, seed, RoyModel.DrawRow, cancellationToken), RoyModel.Formula, []);
        var experiment = model switch
        {
            SimulationModel.QuantileRegression => false,
            SimulationModel.QuantileTreatmentEffects => true,
            _ => throw new ArgumentOutOfRangeException(nameof(model), model, "There is no such model."),
        };
        string[] names =
            ["earnings", "age", "highschool", "married", .. experiment ? ["offer", "training"] : Array.Empty<string>()];
        var table = Simulate(names, rows, seed, random =>
        {
            var person = EarningsModel.DrawPerson(random);
            var (offer, training) = experiment ? EarningsModel.DrawTraining(person, random) : (0, 0);
            return [EarningsModel.Earnings(person, training), person.Age, person.HighSchool, person.Married, offer, training];
        }, cancellationToken);
        const string regression = "earnings ~ age + highschool + married";
        string[] terms = ["(Intercept)", "age", "highschool", "married"];
        return experiment
            ? new(table, $"{regression} | training ~ offer", [.. terms, "training"])
            : new(table, regression, terms);
    }

    /// <summary>
    /// A term's coefficient in the population at a quantile. In an experiment, the population is the compliers.
    /// </summary>
    /// <exception cref="ArgumentException">The term is not in <see cref="Terms"/>, or tau is not between 0 and 1.</exception>
    public double TrueCoefficient(string term, double tau)
    {
        if (!(tau > 0 && tau < 1))
            throw new ArgumentOutOfRangeException(nameof(tau), tau, "A quantile lies strictly between 0 and 1.");
        var truth = EarningsModel.CoefficientsAt(tau);
        return term switch
        {
            _ when Terms.Count == 0 => throw new ArgumentException("This model has no quantile coefficients.", nameof(term)),
            "(Intercept)" => truth.Intercept,
            "age" => truth.Age,
            "highschool" => truth.HighSchool,
            "married" => truth.Married,
            "training" when Terms.Contains(term) => truth.Training,
            _ => throw new ArgumentException($"The term '{term}' is not one of {string.Join(", ", Terms)}.", nameof(term)),
        };
    }

    /// <summary>
    /// The Roy model's marginal treatment effect at a rank of resistance and the population's mean covariates or, given
    /// <paramref name="tau"/>, its marginal quantile treatment effect.
    /// </summary>
    /// <exception cref="InvalidOperationException">The data come from another model.</exception>
    public double TrueMarginalEffect(double v, double tau = 0.5)
    {
        if (!(v >= 0 && v <= 1 && tau > 0 && tau < 1))
            throw new ArgumentOutOfRangeException(nameof(v), "A rank lies from 0 to 1, and a quantile strictly between them.");
        return IsRoy ? RoyModel.Effect(v, tau) : throw new InvalidOperationException("Only the Roy model has marginal effects.");
    }

    private static Table Simulate(string[] names, int rows, long seed, Func<SplitMix, double[]> drawRow,
        CancellationToken cancellation)
    {
        if (rows < 1)
            throw new InputException($"A simulation needs at least one row, but --rows is {rows}.");
        Limits.RequireMemory(rows, names.Length, "The simulation", "ask for fewer --rows");

        var columns = Array.ConvertAll(names, _ => new double[rows]);
        var random = new SplitMix(seed);
        for (var row = 0; row < rows; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            var values = drawRow(random);
            for (var column = 0; column < columns.Length; column++)
                columns[column][row] = values[column];
        }

        return Table.FromColumns([.. names.Zip(columns, (name, values) => Column.FromNumbers(name, values))]);
    }
}
