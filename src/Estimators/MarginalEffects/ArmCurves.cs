using System.Runtime.CompilerServices;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>One lane's L[G](v) = level(v) + (v - 1 + j)·slope(v) in arm j, for G = U, U² and the density kernel.</summary>
internal sealed class ArmCurves
{
    private readonly LocalIvPlan plan;
    private readonly ChoiceFit choice;
    private readonly int arm;
    private readonly int reported;
    private readonly double[] meanRanks, densityRanks, means, squares, masses, squareMasses, l, densityWeights, cdfs, totals;
    private readonly LocalPolynomials meanFits, densityFits;
    private readonly LocalDensities densities;

    public ArmCurves(LocalIvPlan plan, ChoiceFit choice, int arm)
    {
        var ranks = choice.Sample.Options.V;
        (this.plan, this.choice, this.arm, reported) = (plan, choice, arm, ranks.Count);
        (meanRanks, densityRanks) =
            ([.. ranks, .. plan.MeanRanks.Midpoints, .. plan.LateRanks], [.. ranks, .. plan.DistributionRanks.Midpoints]);

        // A compact kernel needs cells for every rank, and the densities' table can afford only its own.
        meanFits = plan.LocalFits(meanRanks);
        densityFits = plan.Kernel.IsCompact ? plan.LocalFits(densityRanks) : meanFits;
        var (range, nodes) = (plan.Densities[arm], meanFits.Nodes.Points.Length);
        densities = new LocalDensities(densityFits.Nodes, densityRanks.Length, range.Bandwidth, range.Low, range.High);
        (means, squares, totals) = (new double[meanRanks.Length], new double[meanRanks.Length], new double[densityRanks.Length]);
        (masses, squareMasses, l) = (new double[nodes], new double[nodes], new double[nodes]);
        (densityWeights, cdfs) =
            (new double[densityFits.Nodes.Points.Length], new double[densityRanks.Length * densities.Points]);
    }

    /// <summary>E[U | v] at the reported ranks. It is NaN where the window is empty.</summary>
    public ReadOnlySpan<double> AtRanks => means.AsSpan(0, reported);

    /// <summary>E[U | v] at the midpoints of the cells that averages run over.</summary>
    public ReadOnlySpan<double> OverRange => means.AsSpan(reported, plan.MeanRanks.Count);

    public ReadOnlySpan<double> SquaresOverRange => squares.AsSpan(reported, plan.MeanRanks.Count);

    /// <summary>The mean of E[U | v] between the ranks of <c>--late</c>.</summary>
    public double Late { get; private set; }

    /// <summary>The first u of the densities' grid.</summary>
    public double Low => densities.Low;

    public double Step => densities.Step;

    public int Points => densities.Points;

    public void Fit(RobinsonFit robinson, in RowWeights weights)
    {
        var (device, rows) = (choice.Device, choice.Sample.Arms[arm]);
        device.CellMoments(new(choice.P, meanFits.Nodes.Grid), robinson.U, rows, weights.Times(robinson.U), l);
        meanFits.Nodes.ToMasses(l, 0, 1, squareMasses);
        meanFits.Load(device, choice.P, robinson.OnesAndU, rows, weights, masses);
        Late = 0;
        for (var i = 0; i < meanRanks.Length; i++)
        {
            var found = meanFits.TryWeigh(meanRanks[i], meanRanks[i] - 1 + arm, l);
            (means[i], squares[i]) = found ? (Wide.Dot(l, masses), Wide.Dot(l, squareMasses)) : (double.NaN, double.NaN);
            Late += i >= meanRanks.Length - plan.LateRanks.Length ? means[i] / plan.LateRanks.Length : 0;
        }

        if (densityFits != meanFits)
            densityFits.Load(device, choice.P, choice.Sample.Ones, rows, weights, []);
        for (var i = 0; i < densityRanks.Length; i++)
        {
            totals[i] = densityFits.TryWeigh(densityRanks[i], densityRanks[i] - 1 + arm, densityWeights) ? 0 : double.NaN;
            densities.SetWeights(i, densityWeights);
        }

        densities.Estimate(device, choice.P, robinson.U, rows, weights);
        for (var i = 0; i < densityRanks.Length; i++)
            Integrate(i);
    }

    /// <summary>
    /// The distribution function of U on the grid, at a midpoint of the cells that distributions are mixed over.
    /// </summary>
    public ReadOnlySpan<double> CdfInCell(int cell) => Cdf(reported + cell);

    public double Quantile(int rank, double tau)
    {
        var cdf = Cdf(rank);
        if (double.IsNaN(totals[rank]))
            return double.NaN;
        var above = cdf.BinarySearch(tau) is var found && found < 0 ? ~found : found;
        return Low + (Step * (above - ((cdf[above] - tau) / (cdf[above] - cdf[above - 1]))));
    }

    public double Probability(int rank, double u) => Interpolate(Cdf(rank), (u - Low) / Step);

    public double Density(int rank, double u)
    {
        var position = Math.Clamp((u - Low) / Step, 0, Points - 1);
        var before = Math.Min((int)position, Points - 2);
        return (Trimmed(rank, before) + ((position - before) * (Trimmed(rank, before + 1) - Trimmed(rank, before))))
            / totals[rank];
    }

    /// <summary>Linearly between grid points, and level beyond the ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Interpolate(ReadOnlySpan<double> values, double position)
    {
        position = position > 0 ? position < values.Length - 1 ? position : values.Length - 1 : 0;
        var before = Math.Min((int)position, values.Length - 2);
        return values[before] + ((position - before) * (values[before + 1] - values[before]));
    }

    private Span<double> Cdf(int rank) => cdfs.AsSpan(rank * Points, Points);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Trimmed(int rank, int point) => double.MaxNative(plan.Densities[arm].Floor, densities[rank, point]);

    /// <summary>The trapezoid rule, rescaled to total 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(int rank)
    {
        var cdf = Cdf(rank);
        double sum = totals[rank], before = Trimmed(rank, 0), half = Step / 2;
        cdf[0] = sum;
        for (var point = 1; point < cdf.Length; point++)
        {
            var density = Trimmed(rank, point);
            (cdf[point], before) = (sum += half * (before + density), density);
        }

        Dense.Scale(cdf, 1 / (totals[rank] = sum));
        cdf[^1] = sum / sum;
    }
}
