namespace Ogive.Data;

/// <summary>One side of a formula bound to a table, which builds R's model matrix for any sample of its rows.</summary>
internal sealed class DesignPlan
{
    private readonly Dictionary<int, Predictor> _predictors = [];
    private readonly List<(int Variable, bool Contrasts)[]> _terms = [];
    private readonly bool _hasIntercept;

    /// <summary>
    /// A side of the second part is coded as if beside an intercept, which the covariates supply, but has none itself.
    /// </summary>
    public DesignPlan(TermList side, bool isSecondPart, Evaluator evaluator, RowFilter filter)
    {
        _hasIntercept = side.HasIntercept && !isSecondPart;
        foreach (var variable in side.Terms.SelectMany(term => term).Distinct().Order())
            _predictors[variable] = Predictor.From(side.Variables[variable], evaluator, filter);

        // Without an intercept, the first factor keeps all its levels and so stands in for it.
        var lacksConstant = !side.HasIntercept && !isSecondPart;
        foreach (var term in side.Terms)
        {
            var coding = new (int, bool)[term.Length];
            for (var i = 0; i < term.Length; i++)
            {
                var isFactor = _predictors[term[i]] is FactorPredictor;
                coding[i] = (term[i], isFactor && !lacksConstant && HasMargin(term, term[i], side.Terms.Take(_terms.Count)));
                lacksConstant &= !isFactor;
            }

            _terms.Add(coding);
        }
    }

    /// <summary>Builds the columns for <paramref name="rows"/>, which is null for the whole table.</summary>
    public Design Build(int[]? rows, int rowCount, Action<string> warn)
    {
        var predictors = _predictors.ToDictionary(entry => entry.Key, entry => entry.Value.Take(rows));
        RequireRoom(predictors, rowCount);
        foreach (var factor in predictors.Values.OfType<FactorPredictor>().Where(factor => factor.Levels.Count == 1))
            warn($"{Wording.Quote(factor.Name)} has the one level {Wording.Quote(factor.Levels[0])}, so it has no contrasts.");

        List<DesignColumn> columns = _hasIntercept ? [new DesignColumn(Design.InterceptName, Rows.Filled(rowCount, 1))] : [];
        foreach (var term in _terms)
        {
            var parts = term.Select(part => predictors[part.Variable].Columns(part.Contrasts).ToList());
            columns.AddRange(parts.Aggregate(Interact));
        }

        if (columns.Find(column => IsComputedProduct(column) && !Rows.AllFinite(column.Values)) is { } overflowing)
            throw new InputException($"The term {Wording.Quote(overflowing.Name)} is too large to compute; rescale its variables.");
        return new Design(columns, _hasIntercept);

        bool IsComputedProduct(DesignColumn column) => column.Name.AsSpan().ContainsAny(':', '[');
    }

    // R's rule of marginality: a factor takes contrasts when the rest of its term lies within an earlier term.
    private static bool HasMargin(int[] term, int factor, IEnumerable<int[]> earlier) =>
        term.Length == 1 || earlier.Any(other => term.All(variable => variable == factor || other.Contains(variable)));

    // The left columns vary fastest, as in R.
    private static List<DesignColumn> Interact(List<DesignColumn> left, List<DesignColumn> right) =>
        [.. right.SelectMany(b => left.Select(a => new DesignColumn($"{a.Name}:{b.Name}", Arithmetic.Apply(a.Values, "*", b.Values))))];

    private void RequireRoom(Dictionary<int, Predictor> predictors, int rowCount)
    {
        var widths = _terms.ConvertAll(term => term.Aggregate(1.0, (n, part) => n * predictors[part.Variable].Width(part.Contrasts)));
        var total = widths.Sum() + (_hasIntercept ? 1 : 0);
        if (total > Limits.DesignColumns)
        {
            var widest = string.Join(':', _terms[widths.IndexOf(widths.Max())].Select(part => predictors[part.Variable].Name));
            throw new InputException(
                $"The model passes the limit of {Wording.Count(Limits.DesignColumns, "design column")} with {Wording.Number(total)}, "
                + $"of which {Wording.Quote(widest)} gives {Wording.Number(widths.Max())}; use fewer terms or levels.");
        }

        Limits.RequireMemory(rowCount, (long)total, "The design matrix", "use fewer terms or rows");
    }
}
