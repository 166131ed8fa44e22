namespace Ogive.Data;

/// <summary>The columns of <c>bs</c>.</summary>
internal static class BSplines
{
    /// <summary>R's basis: interior knots at equally spaced quantiles, and the first B-spline left to the intercept.</summary>
    public static double[][] Basis(double[] x, int width, int degree, string term)
    {
        var knots = Knots(x, width - degree, degree);
        if (knots[0] == knots[^1])
            throw new InputException($"{Wording.Quote(term)} has only one value in the sample; remove the term.");

        var columns = Enumerable.Range(0, width).Select(_ => new double[x.Length]).ToArray();
        var splines = new double[degree + 1];
        for (var row = 0; row < x.Length; row++)
        {
            // The largest x belongs to the last interval of positive length.
            var interval = degree;
            while (knots[interval + 1] <= x[row] && knots[interval + 1] < knots[^1])
                interval++;

            EvaluateNonzero(knots, interval, x[row], splines);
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
    private static void EvaluateNonzero(double[] knots, int interval, double x, double[] splines)
    {
        splines[0] = 1;
        for (var degree = 1; degree < splines.Length; degree++)
        {
            var carried = 0.0;
            for (var i = 0; i < degree; i++)
            {
                var (lower, upper) = (knots[interval + 1 + i - degree], knots[interval + 1 + i]);
                var share = splines[i] / (upper - lower);
                splines[i] = carried + ((upper - x) * share);
                carried = (x - lower) * share;
            }

            splines[degree] = carried;
        }
    }
}
