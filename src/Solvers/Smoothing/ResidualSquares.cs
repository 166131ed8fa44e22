using System.Runtime.CompilerServices;
using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// The residual squares criterion for a local polynomial's bandwidth: the local residual variance times 1 + (degree + 1)V,
/// V being the variance of the fitted level over that of a row, summed along a range.
/// </summary>
internal static class ResidualSquares
{
    private const int CellsInRange = 192;
    private const int CellsInStep = 8;
    private const int Terms = 8;
    private const int WidestInRanges = 2;

    /// <summary>The one bandwidth that minimises the product of the criteria of all groups and of all columns after the ones.</summary>
    public static double Choose(IDevice device, SmoothingKernel kernel, int degree, DeviceMatrix points, DeviceMatrix onesAndValues,
        RowRange[] groups, in RowWeights weights, double low, double high)
    {
        // Windows end on cell edges. Beyond the range the cells widen, as only wide windows reach there.
        var width = (high - low) / CellsInRange;
        var edges = Enumerable.Range(-WidestInRanges * CellsInRange, (((2 * WidestInRanges) + 1) * CellsInRange) + 1)
            .Where(i => i is >= -CellsInRange / 4 and <= CellsInRange * 5 / 4 || i % (CellsInStep / 2) == 0)
            .Select(i => low + (i * width)).Where(edge => edge is > 1e-12 and < 1 - 1e-12);
        var nodes = new CellNodes(new CellGrid([0, .. edges, 1], Terms));
        int[] cells = [2, 3, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256, WidestInRanges * CellsInRange];
        var candidates = Array.FindAll(cells, count => kernel.IsCompact || count <= CellsInRange);
        var scores = new double[candidates.Length];
        foreach (var rows in groups)
        {
            var masses = new Masses(device, nodes, points, onesAndValues, rows, weights);
            Workers.Run(device.Threads, candidates.Length,
                (_, c) => scores[c] += masses.LogCriterion(kernel, degree, candidates[c] * width, low, width));
        }

        var best = candidates.Length - 1;
        for (var c = best - 1; c >= 0; c--)
            best = scores[c] < scores[best] ? c : best;
        return candidates[best] * width;
    }

    /// <summary>One group's node masses of w, of w², and of w g and w g² for each column g.</summary>
    private sealed class Masses
    {
        private readonly CellNodes nodes;
        private readonly double[] squaredWeights;
        private readonly double[][] values;
        private readonly double[][] squares;

        public Masses(IDevice device, CellNodes nodes, DeviceMatrix points, DeviceMatrix columns, RowRange rows, RowWeights weights)
        {
            this.nodes = nodes;
            values = Of(columns, weights);
            squaredWeights = weights.Stored is { } stored ? Of(stored, weights)[0] : values[0];
            squares = [[], .. Enumerable.Range(1, columns.Columns - 1).Select(j => Of(columns.Column(j), weights.Times(columns.Column(j)))[0])];

            double[][] Of(DeviceMatrix these, RowWeights by)
            {
                var (moments, masses) = (new double[these.Columns * nodes.Points.Length], new double[these.Columns][]);
                device.CellMoments(new(points, nodes.Grid), these, rows, by, moments);
                for (var j = 0; j < masses.Length; j++)
                    nodes.ToMasses(moments, j, masses.Length, masses[j] = new double[nodes.Points.Length]);
                return masses;
            }
        }

        /// <summary>Infinite when some window has too few rows to leave a residual.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double LogCriterion(SmoothingKernel kernel, int degree, double bandwidth, double low, double width)
        {
            var (size, factor, totals) = (degree + 1, new Cholesky(degree + 1), new double[values.Length]);
            var (gram, spread, solved) = (new double[size * size], new double[size * size], new double[size]);
            var (powers, squaredKernel) = (new double[(2 * size) - 1][], new double[nodes.Points.Length]);
            for (var k = 0; k < powers.Length; k++)
                powers[k] = new double[nodes.Points.Length];
            for (var step = CellsInStep / 2; step < CellsInRange; step += CellsInStep)
            {
                var v = low + (step * width);
                var window = nodes.Near(v, kernel.Reach * bandwidth);
                for (var n = window.Start.Value; n < window.End.Value; n++)
                {
                    var u = (nodes.Points[n] - v) / bandwidth;
                    var value = kernel.At(u);
                    squaredKernel[n] = value * squaredWeights[n];
                    for (var k = 0; k < powers.Length; k++, value *= u)
                        powers[k][n] = value;
                }

                double Sum(int power, double[] masses) => Wide.Dot(powers[power].AsSpan(window), masses.AsSpan(window));
                for (var i = 0; i < gram.Length; i++)
                    (gram[i], spread[i]) = (Sum((i / size) + (i % size), values[0]), Sum((i / size) + (i % size), squaredKernel));
                factor.Factor(gram, size);
                var freedom = gram[0];
                for (var k = 0; k < size; k++)
                {
                    spread.AsSpan(k * size, size).CopyTo(solved);
                    factor.Solve(solved);
                    freedom -= solved[k];
                }

                if (factor.Rank < size || !(freedom > 1e-3 * gram[0]))
                    return double.PositiveInfinity;
                Array.Clear(solved);
                solved[0] = 1;
                factor.Solve(solved);
                var penalty = 1 + (size * Dense.QuadraticForm(spread, solved));
                for (var j = 1; j < values.Length; j++)
                {
                    for (var k = 0; k < size; k++)
                        solved[k] = Sum(k, values[j]);
                    factor.SolveLower(solved);
                    totals[j] += Math.Max(0, Sum(0, squares[j]) - Dense.Dot(solved, solved)) / freedom * penalty;
                }
            }

            return totals.Skip(1).Sum(total => Math.Log(total + 1e-300));
        }
    }
}
