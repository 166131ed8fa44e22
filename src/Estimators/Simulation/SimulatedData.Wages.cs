using Ogive.Data;

namespace Ogive.Estimators;

public sealed partial class SimulatedData
{
    /// <summary>
    /// In <see cref="SimulationModel.HoursAndWages"/>, a part of the change since 2000 in the mean log wage or, with
    /// <paramref name="tau"/>, in that quantile.
    /// </summary>
    /// <param name="part"><c>total</c>, <c>selection</c>, <c>composition</c> or <c>structure</c>.</param>
    /// <param name="year">From 2000 to 2004.</param>
    /// <param name="tau">Strictly between 0 and 1.</param>
    /// <exception cref="InvalidOperationException">The data is from another model.</exception>
    public double TruePart(string part, int year, double? tau = null)
    {
        if (Formula != WageModel.Formula)
            throw new InvalidOperationException("Only the model of hours and wages has a decomposition.");
        ArgumentOutOfRangeException.ThrowIfLessThan(year, WageModel.BaseYear);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(year, WageModel.BaseYear + WageModel.YearCount);
        if (tau is not (null or (> 0 and < 1)))
            throw new ArgumentOutOfRangeException(nameof(tau), tau, "A quantile lies strictly between 0 and 1.");
        return WageModel.Part(part, year, tau)
            ?? throw new ArgumentException($"The part '{part}' is not total, selection, composition or structure.",
                nameof(part));
    }

    private static SimulatedData GenerateWages(int rows, long seed, CancellationToken cancellationToken)
    {
        OptionChecks.Require(rows > 0, $"A simulation needs at least one row, but --rows is {rows}.");
        Limits.RequireMemory(rows, WageModel.Columns.Count, "The simulation", "ask for fewer --rows");
        var (people, random) = (WageModel.Columns.Select(_ => new double[rows]).ToArray(), new SplitMix(seed));
        for (var row = 0; row < rows; row++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var person = WageModel.Draw(row, random);
            for (var j = 0; j < person.Length; j++)
                people[j][row] = person[j];
        }

        return new(Table.FromColumns([.. WageModel.Columns.Zip(people, Column.FromNumbers)]), WageModel.Formula, []);
    }
}
