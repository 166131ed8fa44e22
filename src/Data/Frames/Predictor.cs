namespace Ogive.Data;

/// <summary>A variable of a formula, evaluated on the whole table and coded as columns within each sample.</summary>
internal abstract class Predictor(string name)
{
    public string Name { get; } = name;

    /// <summary>Evaluates the variable, and drops from <paramref name="filter"/> the rows where it has no value.</summary>
    public static Predictor From(Expression expression, Evaluator evaluator, RowFilter filter)
    {
        switch (expression)
        {
            case Call { Function: "C" or "factor" } call:
                return Categorical(call.BindAll("x")[0]);
            case Call { Function: "poly" } call:
                if (call.Bind("x", "degree", "raw") is not [{ } variable, { } order, var raw and (null or NumberLiteral)])
                    throw call.WrongArguments("x", "3");
                var power = WholeNumber(order, 1, "degree");
                return Basis(variable, power, raw is NumberLiteral { Value: not 0 }
                    ? x => Polynomials.Powers(x, power)
                    : x => Polynomials.Orthogonal(x, power, call.Text));
            case Call { Function: "bs" } call:
                if (call.Bind("x", "df", "degree") is not [{ } input, var df, var smoothness])
                    throw call.WrongArguments("x", "5");
                var degree = smoothness is null ? 3 : WholeNumber(smoothness, 1, "degree");
                var width = df is null ? degree : WholeNumber(df, degree, "number of columns");
                return Basis(input, width, x => BSplines.Basis(x, width, degree, call.Text));
            default:
                return evaluator.ColumnOf(expression) is { Kind: ColumnKind.Text }
                    ? Categorical(expression)
                    : new NumericPredictor(expression.Label, Complete(expression, evaluator, filter));
        }

        Predictor Categorical(Expression source)
        {
            var factor = evaluator.Categories(source);
            RequireColumns(source, evaluator, filter);
            filter.RequirePresent(source.Label, factor);
            return new FactorPredictor(expression.Label, factor);
        }

        Predictor Basis(Expression source, int width, Func<double[], double[][]> expand) =>
            new BasisPredictor(expression.Label, Complete(source, evaluator, filter), width, expand);

        int WholeNumber(Expression argument, int least, string meaning) =>
            argument is NumberLiteral { Value: var value and <= Limits.DesignColumns }
            && value >= least && double.IsInteger(value)
                ? (int)value
                : throw new InputException(
                    $"The {meaning} in {Wording.Quote(expression.Text)} must be a whole number from {least} up to the limit of "
                    + $"{Wording.Count(Limits.DesignColumns, "design column")}.");
    }

    /// <summary>The values of a numeric expression, with the rows where it is not finite dropped from the filter.</summary>
    public static double[] Complete(Expression expression, Evaluator evaluator, RowFilter filter)
    {
        var values = evaluator.Numbers(expression);
        RequireColumns(expression, evaluator, filter);
        if (expression is not Variable)
            filter.RequireFinite(expression.Label, values);
        return values;
    }

    /// <summary>This variable on the given rows, or on all for null.</summary>
    public abstract Predictor Take(int[]? rows);

    /// <summary>The number of columns. Contrasts leave out a factor's first level.</summary>
    public abstract int Width(bool contrasts);

    public abstract IEnumerable<DesignColumn> Columns(bool contrasts);

    // Columns come before the expression, so that a row is counted under the cause that the user can look up.
    private static void RequireColumns(Expression expression, Evaluator evaluator, RowFilter filter)
    {
        foreach (var name in expression.Variables(skip: part => part is Call { Function: "is.na" }).Distinct())
            filter.RequirePresent(name, evaluator.Table[name]);
    }
}

internal sealed class NumericPredictor(string name, double[] values) : Predictor(name)
{
    public override Predictor Take(int[]? rows) => new NumericPredictor(Name, Rows.Take(values, rows));

    public override int Width(bool contrasts) => 1;

    public override IEnumerable<DesignColumn> Columns(bool contrasts) => [new DesignColumn(Name, values)];
}

internal sealed class BasisPredictor(string name, double[] values, int width, Func<double[], double[][]> expand) : Predictor(name)
{
    private double[][]? _basis;

    public override Predictor Take(int[]? rows) => new BasisPredictor(Name, Rows.Take(values, rows), width, expand);

    public override int Width(bool contrasts) => width;

    public override IEnumerable<DesignColumn> Columns(bool contrasts) =>
        (_basis ??= expand(values)).Select((column, i) => DesignColumn.Computed(width == 1 ? Name : $"{Name}[{i + 1}]", column));
}

internal sealed class FactorPredictor(string name, Factor factor) : Predictor(name)
{
    public IReadOnlyList<string> Levels => factor.Levels;

    public override Predictor Take(int[]? rows) => new FactorPredictor(Name, factor.Take(rows));

    public override int Width(bool contrasts) => Levels.Count - (contrasts ? 1 : 0);

    public override IEnumerable<DesignColumn> Columns(bool contrasts)
    {
        var first = contrasts ? 1 : 0;
        var codes = factor.Codes;
        var dummies = Levels.Skip(first).Select(_ => new double[codes.Length]).ToArray();
        for (var row = 0; row < codes.Length; row++)
        {
            if (codes[row] >= first)
                dummies[codes[row] - first][row] = 1;
        }

        return dummies.Select((dummy, i) => new DesignColumn($"{Name}[{Levels[first + i]}]", dummy));
    }
}
