using Ogive.Kernels;
using static Ogive.Tests.Kernels.Rig;

namespace Ogive.Tests.Kernels;

public class SmoothingTests
{
    // Both leave some points beyond their ends. Their terms take the wide and the narrow vector paths.
    private static readonly CellGrid[] Grids = [CellGrid.Even(-0.9, 0.8, 3, 8), new([-0.8, -0.7, -0.699, 0.1, 0.9], 2)];

    [SkippableTheory]
    [MemberData(nameof(TestDevices.Shapes), MemberType = typeof(TestDevices))]
    public void MomentsMatchScalarSums(string device, int n, int p)
    {
        using var rig = new Rig(device, n);
        var (x, u, values, w) = (rig.Matrix(1), rig.Matrix(1), rig.Matrix(p), rig.Weights(2));
        var range = new RowRange(n / 3, n - (n / 5));
        foreach (var (grid, other) in Grids.Zip(Enumerable.Reverse(Grids)))
        {
            var (plain, joint) =
                (new double[grid.Count * p * grid.Terms], new double[grid.Count * other.Count * other.Terms * grid.Terms]);
            for (var i = range.Start; i < range.End; i++)
            {
                var ((cell, t), (second, s)) = (Locate(grid, x[i, 0]), Locate(other, u[i, 0]));
                for (var k = 0; k < grid.Terms; k++)
                {
                    var term = w.At(i, 0) * Math.Pow(t, k);
                    for (var j = 0; j < p; j++)
                        plain[(((cell * p) + j) * grid.Terms) + k] += term * values[i, j];
                    for (var m = 0; m < other.Terms; m++)
                        joint[(((((cell * other.Count) + second) * other.Terms) + m) * grid.Terms) + k] += term * Math.Pow(s, m);
                }
            }

            var found = rig.Numbers(plain.Length);
            rig.Device.CellMoments(new(x.Device, grid), values.Device, range, w.Device, found);
            Close(plain, found);
            rig.Device.JointCellMoments(new(x.Device, grid), new(u.Device, other), range, w.Device,
                found = rig.Numbers(joint.Length));
            Close(joint, found);
        }
    }

    [SkippableTheory]
    [MemberData(nameof(TestDevices.Shapes), MemberType = typeof(TestDevices))]
    public void PiecesAndTheirRatiosMatchScalarPolynomials(string device, int n, int p)
    {
        using var rig = new Rig(device, n);
        var (x, values, w, range) = (rig.Matrix(1), rig.Matrix(p), rig.Weights(1), new RowRange(n / 3, n - (n / 5)));
        bool Inside(int row) => row >= range.Start && row < range.End;
        foreach (var grid in Grids)
        {
            // The denominator is well away from zero, and negative in the last cell.
            var (coefficients, to) = (rig.Numbers(grid.Count * (p + 1) * grid.Terms), rig.Matrix(p + 1));
            for (var cell = 0; cell < grid.Count; cell++)
                coefficients[cell * (p + 1) * grid.Terms] = cell + 1 < grid.Count ? 10 : -10;
            var pieces = Table(p + 1, n, (j, i) =>
            {
                var (cell, t) = Locate(grid, x[i, 0]);
                return Enumerable.Range(0, grid.Terms)
                    .Sum(k => coefficients[(((cell * (p + 1)) + j) * grid.Terms) + k] * Math.Pow(t, k));
            });
            rig.Device.EvaluatePieces(new(x.Device, grid), coefficients, range, to.Device);
            Close(Table(p + 1, n, (j, i) => Inside(i) ? pieces[(j * n) + i] : to[i, j]), rig.Download(to.Device));

            double Residual(int i, int j) => values[i, j] - (pieces[i] > 0 ? pieces[((j + 1) * n) + i] / pieces[i] : 0);
            var products = new double[p * p];
            rig.Device.RatioResidualProducts(new(x.Device, grid), coefficients, values.Device, range, w.Device, products);
            Close(Table(p, p, (a, b) => rig.Sum(i => Inside(i) ? w.At(i, 0) * Residual(i, a) * Residual(i, b) : 0)), products);
        }
    }

    [SkippableTheory]
    [MemberData(nameof(TestDevices.All), MemberType = typeof(TestDevices))]
    public void StoredWeightsAreTheDescribedOnes(string device)
    {
        var n = TestDevices.ManyRows(device);
        using var rig = new Rig(device, n);
        var (w, to) = (rig.Weights(3), rig.Matrix(4));
        rig.Device.StoreWeights(w.Device, to.Device);
        Close(Table(4, n, (k, i) => k < 3 ? w.At(i, k) : to[i, k]), rig.Download(to.Device));
    }

    private static (int Cell, double T) Locate(CellGrid grid, double point)
    {
        point = Math.Clamp(point, grid.Low, grid.High);
        var cell = Math.Min(grid.Count - 1, Array.FindLastIndex(grid.Edges, edge => edge <= point));
        return (cell, (2 * (point - grid.Edges[cell]) / (grid.Edges[cell + 1] - grid.Edges[cell])) - 1);
    }
}
