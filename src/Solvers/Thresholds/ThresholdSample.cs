using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>A threshold problem on the device under one set of row weights: the sample's, or a draw's.</summary>
internal sealed class ThresholdSample : IDisposable
{
    // A whitened column can lie wholly on rows without weight. All that is left of it then is rounding.
    private const double NegligiblePivot = 1e-20;

    private readonly bool ownsDesign;
    private readonly double[] rowWeights;
    private readonly double[] designWeights;
    private readonly double[] slotWeights = [];
    private readonly DeviceMatrix stored;

    /// <summary><paramref name="columns"/> are needed exactly when the problem's columns vary.</summary>
    public ThresholdSample(IDevice device, ThresholdProblem problem, double[] weights, IReadOnlyList<double[]>? columns = null)
    {
        (Device, Problem, rowWeights, designWeights) = (device, problem, weights, weights);

        // Running sums end on the total itself, so a share is exactly 1 when no weight lies above its threshold.
        var running = MergedRows.Totals(weights, problem.Bins, problem.Thresholds.Length + 1);
        for (var bin = 1; bin < running.Length; bin++)
            running[bin] += running[bin - 1];
        Total = running[^1] > 0 ? running[^1] : throw new SolverException("no row of a group had any weight");
        Shares = Array.ConvertAll(running[..^1], below => below / running[^1]);

        if (problem.Merged is { } merged)
        {
            slotWeights = MergedRows.Totals(weights, merged.SlotOfRow, merged.SlotRows.Length);
            designWeights = MergedRows.Totals(slotWeights, merged.CellOfSlot, merged.FirstRows.Length);
        }

        var own = columns is null ? problem.WhitenAnew(device) : problem.Design.WhitenOther(device, columns);
        (X, ownsDesign) = (own ?? problem.Design.X, own is not null);
        stored = ThresholdProblem.Upload(device, designWeights,
            problem.Merged is null ? problem.Outcome : CellMeans(problem.Merged));
    }

    public IDevice Device { get; }

    public ThresholdProblem Problem { get; }

    public DeviceMatrix X { get; }

    public RowWeights Weights => RowWeights.Of(stored.Column(0));

    /// <summary>Each row's outcome, or each cell's mean outcome.</summary>
    public DeviceMatrix Outcome => stored.Column(1);

    public double Total { get; }

    /// <summary>The share of the weight at or below each threshold.</summary>
    public double[] Shares { get; }

    /// <summary>Only then can these weights identify fewer terms than the sample's do.</summary>
    public bool HasWeightlessRows => rowWeights.AsSpan().Contains(0);

    public void Dispose()
    {
        stored.Dispose();
        if (ownsDesign)
            X.Dispose();
    }

    /// <summary>The whitened coefficients of the outcome's mean, and the factorised Gram matrix.</summary>
    public (double[] Coefficients, Cholesky Gram) LeastSquares()
    {
        var p = X.Columns;
        var (products, coefficients, gram) = (new double[p * p], new double[p], new Cholesky(p));
        Device.Products(X, X, Weights, products);
        Device.Products(Outcome, X, Weights, coefficients);
        gram.Factor(products, p, NegligiblePivot * Total);
        gram.Solve(coefficients);
        return (coefficients, gram);
    }

    /// <summary>
    /// Writes a column for each of these increasing thresholds: the share of each cell's weight at or below it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteShares(MergedRows merged, ReadOnlySpan<int> thresholds, double[][] shares)
    {
        var (below, cells, slot) = (shares[thresholds.Length - 1], merged.CellOfSlot, 0);
        Array.Clear(below);
        for (var k = 0; k < thresholds.Length; k++)
        {
            for (var end = merged.SlotsThrough[thresholds[k]]; slot < end; slot++)
                below[cells[slot]] += slotWeights[slot];
            var own = shares[k];
            for (var cell = 0; cell < own.Length; cell++)
                own[cell] = below[cell] / (designWeights[cell] > 0 ? designWeights[cell] : 1);
        }
    }

    private double[] CellMeans(MergedRows merged)
    {
        var means = new double[designWeights.Length];
        for (var row = 0; row < rowWeights.Length; row++)
            means[merged.CellOfRow[row]] += rowWeights[row] * Problem.Outcome[row];
        for (var cell = 0; cell < means.Length; cell++)
            means[cell] /= designWeights[cell] > 0 ? designWeights[cell] : 1;
        return means;
    }
}
