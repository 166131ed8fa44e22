namespace Ogive.Estimators;

/// <summary>The distinct outcomes of the rows with weight, at which the compliers' distribution functions step.</summary>
internal sealed class OutcomeGrid
{
    public OutcomeGrid(ComplierSample sample)
    {
        var weighted = sample.Weighted;
        var (outcomes, order) = (new double[weighted.Rows], new int[weighted.Rows]);
        for (var row = 0; row < outcomes.Length; row++)
            (outcomes[row], order[row]) = (weighted.Model.Outcome.Values[weighted.Host.HostRow(row)] + 0.0, row);
        Array.Sort(outcomes, order);

        var (values, counts) = (new List<double>(), new List<int>());
        List<int>[] steps = [[], []];
        Places = new int[outcomes.Length];
        for (var k = 0; k < outcomes.Length; k++)
        {
            var (row, isNew) = (order[k], values.Count == 0 || values[^1] != outcomes[k]);
            Places[row] = isNew ? values.Count : values.Count - 1;
            if (weighted.WeightAt(row) == 0)
                continue;
            if (isNew)
                values.Add(outcomes[k]);
            counts.Add(Places[row]);
            if (steps[sample.IsTreated(row) ? 1 : 0] is var own && (own.Count == 0 || own[^1] != Places[row]))
                own.Add(Places[row]);
        }

        (Values, Steps) = ([.. values], [[.. steps[0]], [.. steps[1]]]);
        Thresholds = [.. Enumerable.Range(1, 19).Select(k => counts[(int)((((long)k * counts.Count) - 1) / 20)]).Distinct()];
    }

    public double[] Values { get; }

    /// <summary>
    /// For each of the device's rows, the first value that is not below its outcome, or their count if none is.
    /// </summary>
    public int[] Places { get; }

    /// <summary>The places of the untreated's own values, and of the treated's.</summary>
    public int[][] Steps { get; }

    /// <summary>The places at which the distributions are reported: the outcome's unweighted 5%, 10%, ..., 95% points.</summary>
    public int[] Thresholds { get; }
}
