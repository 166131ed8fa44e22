using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>A threshold problem on the device under one set of row weights: the sample's, or a draw's.</summary>
internal sealed class ThresholdSample : IDisposable
{
    // A whitened column can lie wholly on rows without weight. All that is left of it then is rounding.
    private const double NegligiblePivot = 1e-20;

    private readonly bool ownsDesign;
    private readonly ColumnView rowWeights;
    private readonly PlacedWeights placed;

    /// <summary><paramref name="columns"/> are a draw's own, where the problem's vary.</summary>
    public ThresholdSample(IDevice device, ThresholdProblem problem, ColumnView weights, RowSource? columns = null)
    {
        (Device, Problem, rowWeights) = (device, problem, weights);
        BinnedWeights = problem.Merged?.SlotTotals(weights) ?? weights;
        DesignWeights = problem.Merged?.CellTotalsOfSlots(BinnedWeights) ?? weights;

        // Running sums end on the total itself, so a share is exactly 1 when no weight lies above its threshold.
        var running = BinnedWeights.Totals(problem.Bins, problem.Thresholds.Length + 1);
        for (var bin = 1; bin < running.Length; bin++)
            running[bin] += running[bin - 1];
        Total = running[^1] > 0 ? running[^1] : throw new SolverException("no row of a group had any weight");
        Shares = running[..^1];
        for (var t = 0; t < Shares.Length; t++)
            Shares[t] /= Total;

        var own = problem.WhitenAnew(device, columns);
        (X, ownsDesign, placed) = (own ?? problem.Design.X, own is not null, new PlacedWeights(device, DesignWeights));
        Outcome = problem.Merged is null ? problem.Outcome.Upload(device) : null;
    }

    public IDevice Device { get; }

    public ThresholdProblem Problem { get; }

    public DeviceMatrix X { get; }

    public RowWeights Weights => placed.Weights;

    /// <summary>The weight of each row of <see cref="X"/>.</summary>
    public ColumnView DesignWeights { get; }

    /// <summary>The weight of each row, or of each slot when rows are merged.</summary>
    public ColumnView BinnedWeights { get; }

    /// <summary>Null when rows are merged.</summary>
    public DeviceMatrix? Outcome { get; }

    public double Total { get; }

    /// <summary>The share of the weight at or below each threshold.</summary>
    public double[] Shares { get; }

    /// <summary>Only then can these weights identify fewer terms than the sample's do.</summary>
    public bool HasWeightlessRows => rowWeights.HasZero();

    public void Dispose()
    {
        placed.Dispose();
        Outcome?.Dispose();
        if (ownsDesign)
            X.Dispose();
    }

    /// <summary>The whitened coefficients of the outcome's mean, and the factorised Gram matrix.</summary>
    public (double[] Coefficients, Cholesky Gram) LeastSquares()
    {
        var p = X.Columns;
        var (products, coefficients, gram) = (new double[p * p], new double[p], new Cholesky(p));
        Device.Products(X, X, Weights, products);
        if (Problem.Merged is { } merged)
        {
            using var totals = OutcomeTotals(merged).Upload(Device);
            Device.Sums(X, RowWeights.Of(totals), coefficients);
        }
        else if (Outcome is { } outcome)
        {
            Device.Sums(X, Weights.Times(outcome), coefficients);
        }

        gram.Factor(products, p, NegligiblePivot * Total);
        gram.Solve(coefficients);
        return (coefficients, gram);
    }

    /// <summary>The mean probability at each threshold.</summary>
    public double[] MeanProbabilities(ThresholdFits fits)
    {
        var sums = new double[Shares.Length];
        Device.ProbabilitySums(X, Problem.Link, fits.Coefficients, Weights, sums);
        return fits.MeanProbabilities(sums, [Total])[0];
    }

    private ColumnView OutcomeTotals(MergedRows merged)
    {
        var totals = new double[X.Rows];
        for (var row = 0; row < rowWeights.Count; row++)
            totals[merged.CellOfSlot[merged.SlotOfRow[row]]] += rowWeights[row] * Problem.Outcome[row];
        return ColumnView.Of(totals);
    }
}
