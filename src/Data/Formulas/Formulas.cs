namespace Ogive.Data;

/// <summary>Finds the columns that a model needs, so that only those are loaded.</summary>
public static class Formulas
{
    /// <summary>The column names in a formula, each once, in order of appearance.</summary>
    /// <exception cref="InputException">The formula is malformed.</exception>
    public static IReadOnlyList<string> VariablesOf(string formula)
    {
        ArgumentNullException.ThrowIfNull(formula);
        return [.. Parser.ParseFormula(formula).Variables()];
    }

    /// <summary>The column names in a <c>--where</c> condition, each once, in order of appearance.</summary>
    /// <exception cref="InputException">The condition is malformed.</exception>
    public static IReadOnlyList<string> VariablesOfCondition(string where)
    {
        ArgumentNullException.ThrowIfNull(where);
        return [.. Parser.ParseCondition(where).Variables().Distinct()];
    }
}
