using MathNet.Numerics.LinearAlgebra;
using Ogive.Kernels;
using Ogive.Solvers;
using Ogive.Tests.Kernels;
using static Ogive.Tests.Kernels.Rig;

namespace Ogive.Tests.Solvers;

/// <summary>
/// The linear-time smoothers against the literal sums over all pairs, on points with ties, a gap and uneven weights.
/// </summary>
public sealed class LocalPolynomialTests : IDisposable
{
    private const int Rows = 500;
    private const double Tolerance = 1e-8;

    private static readonly RowRange[] Groups = [new(0, 190), new(190, Rows)];

    private readonly Rig rig = new("cpu-256", Rows);
    private readonly Twin p, values, w;

    public LocalPolynomialTests()
    {
        p = rig.Upload([[.. rig.Numbers(Rows, 0, 1).Select((u, i) => i % 7 == 0 ? Math.Round(u, 1) : u < 0.6 ? u * u : u)]]);
        values = rig.Upload([Table(1, Rows, (_, _) => 1), [.. rig.Numbers(Rows).Select((e, i) => e + Math.Sin(6 * p[i, 0]))]]);
        w = rig.Upload([[.. rig.Numbers(Rows, -3, 3).Select(Math.Exp)]]);
    }

    public static TheoryData<int, double> Kernels =>
        new() { { 0, 0.02 }, { 0, 0.1 }, { 0, 3 }, { 1, 0.15 }, { 1, 2 }, { 2, 0.2 } };

    private RowWeights Weights => RowWeights.Of(w.Device);

    public void Dispose() => rig.Dispose();

    [Theory]
    [MemberData(nameof(Kernels))]
    public void FitsAtEveryRowMatchTheLiteralOnes(int power, double h)
    {
        var smoother = RowSmoother.Create(rig.Device, new(power), h, Groups);
        double Fit(int i, int degree, int derivative) => Dot(Literal(power, h, p[i, 0], GroupOf(i), degree, derivative));
        var residuals = Table(1, Rows, (_, i) => values[i, 1] - Fit(i, 0, 0));
        Close(residuals, smoother.Residuals(p.Device, values.Device, Weights)[0], Tolerance);

        var products = new double[2];
        smoother.ResidualProducts(p.Device, values.Device, Weights, products);
        Close(Groups.Select(rows => rig.Sum(i => GroupOf(i) == rows ? w[i, 0] * residuals[i] * residuals[i] : 0)), products,
            Tolerance);

        var (levels, slopes) = smoother.LocalLinear(p.Device, values.Device, Weights, h);
        int[] some = [.. Enumerable.Range(0, Rows / 10).Select(i => (10 * i) + 1).Where(i => i % 7 != 0)];
        Close(some.Select(i => Fit(i, 1, 0)), some.Select(i => levels[i]), Tolerance);
        Close(some.Select(i => Fit(i, 1, 1)), some.Select(i => slopes[i]), Tolerance);
    }

    [Theory]
    [MemberData(nameof(Kernels))]
    public void CurvesAndDensitiesMatchTheLiteralOnes(int power, double h)
    {
        // The wide range of u makes the densities' table too large for one pass under the narrowest bandwidth.
        const double Delta = 0.2, Reach = 40;
        double[] ranks = [0.03, 0.3, 0.75, 0.97];
        var fits = new LocalPolynomials(new(power), h, 1.25 * h, ranks);
        var densities = new LocalDensities(fits.Nodes, ranks.Length, Delta, -Reach, Reach);
        var (masses, atNodes) = (new double[fits.Nodes.Points.Length], new double[fits.Nodes.Points.Length]);
        fits.Load(rig.Device, p.Device, values.Device, Groups[1], Weights, masses);
        var literal = Array.ConvertAll(ranks, v =>
            Literal(power, h, v, Groups[1], 1, 0) + (v * Literal(power, 1.25 * h, v, Groups[1], 2, 1)));
        for (var i = 0; i < ranks.Length; i++)
        {
            Assert.True(fits.TryWeigh(ranks[i], ranks[i], atNodes));
            Close([Dot(literal[i])], [Dense.Dot(atNodes, masses)], Tolerance);
            densities.SetWeights(i, atNodes);
        }

        densities.Estimate(rig.Device, p.Device, values.Device.Column(1), Groups[1], Weights);
        double Density(int set, int point) => rig.Sum(i => literal[set][i]
            * MathNet.Numerics.Distributions.Normal.PDF(densities.Low + (point * densities.Step), Delta, values[i, 1]));
        var first = (densities.Points / 2) - 60;
        Close(Table(ranks.Length, 120, (set, k) => Density(set, first + k)),
            Table(ranks.Length, 120, (set, k) => densities[set, first + k]), Tolerance);
    }

    [Theory]
    [InlineData(0, 0.005)]
    [InlineData(1, 0.05)]
    public void AWindowInAGapIsEmpty(int power, double h)
    {
        var fits = new LocalPolynomials(new(power), h, 1.25 * h, [0.45]);
        fits.Load(rig.Device, p.Device, values.Device.Column(0), Groups[1], Weights, []);
        Assert.False(fits.TryWeigh(0.45, 0.45, new double[fits.Nodes.Points.Length]));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 1)]
    [InlineData(2, 1)]
    public void CrossValidationLeavesEachRowOut(int power, int degree)
    {
        var scored = Enumerable.Range(0, Rows).Select(i => i % 5 == 0).ToArray();
        var search = new BandwidthSearch(rig.Device, new(power), p.Device, Groups, Weights, w.Host[0], scored);
        var literal = rig.Sum(i =>
            scored[i] ? w[i, 0] * Math.Pow(values[i, 1] - Dot(Literal(power, 0.3, p[i, 0], GroupOf(i), degree, 0, i)), 2) : 0);
        Close([literal], search.Errors(degree, values.Device, 0.3), Tolerance);

        // The sine needs a window narrower than its period, and the noise one that holds many rows.
        Array.Fill(scored, true);
        Assert.InRange(search.Choose(degree, values.Device, 2, 0.001, 2, default), 0.01, 0.5);
    }

    private static RowRange GroupOf(int row) => Groups[row < Groups[0].End ? 0 : 1];

    private double Dot(Vector<double> weights) => rig.Sum(i => weights[i] * values[i, 1]);

    /// <summary>Each row's weight in a coefficient of the local polynomial at v.</summary>
    private Vector<double> Literal(int power, double h, double v, RowRange rows, int degree, int derivative, int leftOut = -1)
    {
        double Kernel(double u) => power == 0 ? Math.Exp(-u * u / 2) : Math.Pow(Math.Max(0, 1 - (u * u)), power);
        var basis = Matrix<double>.Build.Dense(Rows, degree + 1, (i, k) => Math.Pow(p[i, 0] - v, k));
        var weighted = basis.MapIndexed((i, _, value) =>
            GroupOf(i) == rows && i != leftOut ? value * w[i, 0] * Kernel((p[i, 0] - v) / h) : 0);
        return weighted * weighted.TransposeThisAndMultiply(basis).Inverse().Row(derivative);
    }
}
