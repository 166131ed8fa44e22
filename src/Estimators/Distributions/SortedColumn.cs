namespace Ogive.Estimators;

/// <summary>A column sorted once, for its empirical distribution under any weights.</summary>
internal sealed class SortedColumn
{
    private readonly int[] order;

    public SortedColumn(double[] values)
    {
        (Values, order) = ((double[])values.Clone(), [.. Enumerable.Range(0, values.Length)]);
        Array.Sort(Values, order);
    }

    public double[] Values { get; }

    /// <summary>At each increasing level, the lowest value that has this share of the weight at or below it.</summary>
    public double[] Quantiles(double[] weights, double[] levels)
    {
        // The slack keeps a level that falls exactly on a step from being decided by rounding.
        var (total, quantiles, below, at) = (weights.Sum() * (1 - 1e-12), new double[levels.Length], weights[order[0]], 0);
        for (var k = 0; k < levels.Length; k++)
        {
            while (below < levels[k] * total && at + 1 < order.Length)
                below += weights[order[++at]];
            quantiles[k] = Values[at];
        }

        return quantiles;
    }

    /// <summary>Each distinct value in increasing order, with its rows and its share of the weight.</summary>
    public IEnumerable<Heap> Heaps(double[] weights)
    {
        var total = weights.Sum();
        for (int start = 0, end = 0; start < order.Length; start = end)
        {
            var sum = 0.0;
            while (end < order.Length && Values[end] == Values[start])
                sum += weights[order[end++]];
            yield return new Heap(Values[start], end - start, sum / total);
        }
    }
}

internal sealed record Heap(double Value, int Rows, double Share);
