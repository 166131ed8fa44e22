namespace Ogive.Data;

/// <summary>The columns of a raw <c>poly</c>. The first is x itself, not a copy.</summary>
internal sealed class Powers(int degree) : IBasis
{
    /// <summary>The basis of a plain numeric term.</summary>
    public static Powers Identity { get; } = new(1);

    public double[][] Values(double[] x)
    {
        var columns = new double[degree][];
        for (var power = 1; power <= degree; power++)
            columns[power - 1] = power == 1 ? x : Arithmetic.Apply(x, "^", [power]);
        return columns;
    }

    public double[][] Slopes(double[] x) =>
        [.. Enumerable.Range(1, degree).Select(power => Array.ConvertAll(x, value => power * Math.Pow(value, power - 1)))];
}
