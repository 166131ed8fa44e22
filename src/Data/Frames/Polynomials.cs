namespace Ogive.Data;

/// <summary>The columns of <c>poly</c>.</summary>
internal static class Polynomials
{
    public static double[][] Powers(double[] x, int degree) =>
        [.. Enumerable.Range(1, degree).Select(power => Arithmetic.Apply(x, "^", [power]))];

    /// <summary>
    /// R's basis: degrees 1 and up, of unit length, orthogonal to each other and to a constant, with positive leading
    /// coefficients. Each is x times the one before, orthogonalised, which avoids the ill-conditioned matrix of powers.
    /// </summary>
    public static double[][] Orthogonal(double[] x, int degree, string term)
    {
        var distinct = x.Distinct().Take(degree + 1).Count();
        if (distinct <= degree)
        {
            throw new InputException(
                $"{Wording.Quote(term)} needs more than {Wording.Count(degree, "distinct value")}, "
                + $"and the sample has {distinct}; lower the degree or remove the term.");
        }

        var centred = Arithmetic.Apply(x, "-", [x.Average()]);
        List<double[]> basis = [Rows.Filled(x.Length, 1 / Math.Sqrt(x.Length))];
        while (basis.Count <= degree)
        {
            var next = Arithmetic.Apply(centred, "*", basis[^1]);

            // In exact arithmetic only the last two matter. The full second pass removes what rounding left.
            foreach (var earlier in basis.TakeLast(2).Concat(basis))
            {
                var overlap = Dot(next, earlier);
                for (var row = 0; row < next.Length; row++)
                    next[row] -= overlap * earlier[row];
            }

            basis.Add(Arithmetic.Apply(next, "/", [Math.Sqrt(Dot(next, next))]));
        }

        return [.. basis.Skip(1)];
    }

    private static double Dot(double[] a, double[] b)
    {
        var sum = 0.0;
        for (var row = 0; row < a.Length; row++)
            sum += a[row] * b[row];
        return sum;
    }
}
