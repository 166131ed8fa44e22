using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>A sandwich's meat, gathered from programs that between them cover the rows with a score.</summary>
internal sealed class ScoreProducts
{
    private readonly DeviceGroups? clusters;
    private readonly int size;

    // Σ s s′ or, with clusters, each one's Σ s.
    private readonly double[] sums;

    public ScoreProducts(WeightedSample sample, int size)
    {
        (clusters, this.size) = (sample.Clusters, size);
        Array.Clear(sums = HugePages.Allocate<double>(checked((clusters?.Count ?? size) * size)));
    }

    /// <summary>Takes the scores without their factor w.</summary>
    public void Add(RowValues scores)
    {
        var program = scores.Program;
        if (clusters is null)
            program.AddProducts(program.Weights * program.Weights, scores, scores, sums);
        else
            program.AddGroupSums(program.Weights, clusters, scores, sums);
    }

    /// <inheritdoc cref="Sandwich.Meat"/>
    public double[] Meat()
    {
        if (clusters is null)
            return sums;
        var meat = new double[size * size];
        for (var at = 0; at < sums.Length; at += size)
        {
            for (var j = 0; j < size; j++)
                Dense.AddScaled(meat.AsSpan(j * size, size), sums[at + j], sums.AsSpan(at));
        }

        Dense.Scale(meat, clusters.Count / (clusters.Count - 1.0));
        return meat;
    }
}
