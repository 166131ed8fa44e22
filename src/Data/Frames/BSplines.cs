namespace Ogive.Data;

/// <summary>
/// The columns of <c>bs</c>, as in R: interior knots at equally spaced quantiles, the first B-spline left to the
/// intercept, and the end pieces continued beyond the sample.
/// </summary>
internal sealed class BSplines : IBasis
{
    private readonly double[] _knots;
    private readonly int _width;
    private readonly int _degree;

    public BSplines(double[] sample, int width, int degree, string term)
    {
        (_knots, _width, _degree) = (Knots(sample, width - degree, degree), width, degree);
        if (_knots[0] == _knots[^1])
            throw new InputException($"{Wording.Quote(term)} has only one value in the sample; remove the term.");
    }

    public double[][] Values(double[] x) => Evaluate(x, differentiates: false);

    public double[][] Slopes(double[] x) => Evaluate(x, differentiates: true);

    private double[][] Evaluate(double[] x, bool differentiates)
    {
        var (knots, degree) = (_knots, _degree);
        var columns = Enumerable.Range(0, _width).Select(_ => new double[x.Length]).ToArray();
        var splines = new double[degree + 1];
        for (var row = 0; row < x.Length; row++)
        {
            // An x at or past either end belongs to the nearest interval of positive length.
            var interval = degree;
            while (knots[interval + 1] <= Math.Max(x[row], knots[0]) && knots[interval + 1] < knots[^1])
                interval++;

            EvaluateNonzero(knots, interval, x[row], splines, differentiates);
            for (var i = interval == degree ? 1 : 0; i <= degree; i++)
                columns[interval - degree + i - 1][row] = splines[i];
        }

        return columns;
    }

    private static double[] Knots(double[] x, int interior, int degree)
    {
        double[] sorted = [.. x];
        Array.Sort(sorted);
        var inner = Enumerable.Range(1, interior).Select(k =>
        {
            var position = (sorted.Length - 1.0) * k / (interior + 1);
            var (below, above) = (sorted[(int)position], sorted[(int)Math.Ceiling(position)]);
            return below + ((position - (int)position) * (above - below));
        });
        return [.. Enumerable.Repeat(sorted[0], degree + 1), .. inner, .. Enumerable.Repeat(sorted[^1], degree + 1)];
    }

    // The Cox-de Boor recurrence, for the degree + 1 splines that are not zero on the interval.
    // Their derivatives differ only in the last step, whose weights become -degree and +degree.
    private static void EvaluateNonzero(double[] knots, int interval, double x, double[] splines, bool differentiates)
    {
        splines[0] = 1;
        for (var degree = 1; degree < splines.Length; degree++)
        {
            var isSlope = differentiates && degree == splines.Length - 1;
            var carried = 0.0;
            for (var i = 0; i < degree; i++)
            {
                var (lower, upper) = (knots[interval + 1 + i - degree], knots[interval + 1 + i]);
                var share = splines[i] / (upper - lower);
                splines[i] = carried + ((isSlope ? -degree : upper - x) * share);
                carried = (isSlope ? degree : x - lower) * share;
            }

            splines[degree] = carried;
        }
    }
}
