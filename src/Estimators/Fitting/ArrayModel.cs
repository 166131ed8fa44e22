using Ogive.Data;

namespace Ogive.Estimators;

/// <summary>Plain arrays as a table and a formula. The covariates are named x1, x2 and so on.</summary>
internal sealed class ArrayModel
{
    private const string WeightsName = "weights";
    private readonly List<Column> columns;

    public ArrayModel(double[] outcome, IReadOnlyList<double[]> covariates)
    {
        ArgumentNullException.ThrowIfNull(covariates);
        columns = [Column.FromNumbers("y", outcome),
            .. covariates.Select((values, j) => Column.FromNumbers($"x{j + 1}", values))];
        Formula = "y ~ " + (covariates.Count == 0 ? "1" : string.Join(" + ", columns.Skip(1).Select(column => column.Name)));
    }

    public string Formula { get; private set; }

    public Table Table => Table.FromColumns(columns);

    public void AddTreatment(double[] treatment, double[] instrument)
    {
        columns.AddRange(Column.FromNumbers("treatment", treatment), Column.FromNumbers("instrument", instrument));
        Formula += " | treatment ~ instrument";
    }

    public void AddTreatment(double[] treatment, IReadOnlyList<double[]> instruments)
    {
        ArgumentNullException.ThrowIfNull(instruments);
        OptionChecks.Require(instruments.Count > 0, "Give at least one instrument.");
        var named = instruments.Select((values, j) => Column.FromNumbers($"z{j + 1}", values)).ToList();
        columns.AddRange([Column.FromNumbers("treatment", treatment), .. named]);
        Formula += " | treatment ~ " + string.Join(" + ", named.Select(column => column.Name));
    }

    public void AddSelector(double[] selector, IReadOnlyList<double[]> excluded)
    {
        ArgumentNullException.ThrowIfNull(excluded);
        var added = excluded.Select((values, j) => Column.FromNumbers($"z{j + 1}", values)).ToList();
        columns.AddRange([Column.FromNumbers("selector", selector), .. added]);
        Formula += " | selector ~ " + (added.Count == 0 ? "1" : string.Join(" + ", added.Select(column => column.Name)));
    }

    /// <summary>Returns the new column's name.</summary>
    public string AddGroup(double[] group)
    {
        columns.Add(Column.FromNumbers("group", group));
        return columns[^1].Name;
    }

    public TOptions AddWeights<TOptions>(double[]? weights, TOptions options)
        where TOptions : EstimationOptions
    {
        if (weights is null)
            return options;
        OptionChecks.Require(options.Weights is null, "Give weights as an array or as the name of a column, not both.");
        columns.Add(Column.FromNumbers(WeightsName, weights));
        return options with { Weights = WeightsName };
    }
}
