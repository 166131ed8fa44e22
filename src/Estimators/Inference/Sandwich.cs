using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The covariance A⁻¹ (Σ s s′) A⁻ᵀ of coefficients.</summary>
internal sealed class Sandwich
{
    private readonly int size;
    private readonly double[] covariance;

    private Sandwich(int size, double[] covariance) => (this.size, this.covariance) = (size, covariance);

    /// <summary>Σ s s′, with scores summed within clusters and then multiplied by G/(G - 1).</summary>
    public static double[] Meat(IDevice device, in RowScores scores, DeviceGroups? clusters)
    {
        var meat = new double[scores.X.Columns * scores.X.Columns];
        device.ScoreProducts(scores, clusters, meat);
        if (clusters is not null)
            Dense.Scale(meat, clusters.Count / (clusters.Count - 1.0));
        return meat;
    }

    /// <summary>The inverse of a symmetric bread, or null when it is singular.</summary>
    public static double[]? Invert(ReadOnlySpan<double> bread, int size)
    {
        var (factor, inverse) = (new Cholesky(size), new double[size * size]);
        factor.Factor(bread, size);
        Dense.SetIdentity(inverse, size);
        for (var j = 0; j < size; j++)
            factor.Solve(inverse.AsSpan(j * size, size));
        return factor.Rank == size ? inverse : null;
    }

    /// <summary>
    /// The inverse of a symmetric bread that negative weights may have made indefinite, or null when it is singular.
    /// </summary>
    public static double[]? InvertIndefinite(ReadOnlySpan<double> bread, int size)
    {
        var inverse = new double[size * size];
        Dense.SetIdentity(inverse, size);
        return Dense.Solve(bread[..inverse.Length].ToArray(), size, inverse)
            && Dense.Norm(bread[..inverse.Length]) * Dense.Norm(inverse) < 1e11 ? inverse : null;
    }

    public static Sandwich Of(ReadOnlySpan<double> inverseBread, double[] meat, int size) =>
        new Sandwich(size, meat).Mapped(inverseBread);

    /// <summary>The covariance of the original columns' coefficients, for an outcome that was multiplied by a scale.</summary>
    public Sandwich ToOriginal(WhitenedDesign design, double outcomeScale)
    {
        var (map, unit, column) = (new double[size * size], new double[size], new double[size]);
        for (var j = 0; j < size; j++)
        {
            Array.Clear(unit);
            unit[j] = 1 / outcomeScale;
            design.ToOriginal(unit, column);
            for (var i = 0; i < size; i++)
                map[(i * size) + j] = column[i];
        }

        return Mapped(map);
    }

    public double StandardError(int coefficient) => Math.Sqrt(Math.Max(0, covariance[(coefficient * size) + coefficient]));

    /// <summary>The delta method's error for a function with this gradient.</summary>
    public double StandardError(ReadOnlySpan<double> gradient) =>
        Math.Sqrt(Math.Max(0, Dense.QuadraticForm(covariance, gradient)));

    /// <summary>b′ Var⁻¹ b over a run of coefficients, or null when their covariance is singular.</summary>
    public double? Wald(ReadOnlySpan<double> coefficients, int first, int count)
    {
        var (factor, whitened) = (new Cholesky(count), coefficients.Slice(first, count).ToArray());
        factor.Factor(covariance.AsSpan((first * size) + first), size);
        factor.SolveLower(whitened);
        return factor.Rank == count ? Dense.Dot(whitened, whitened) : null;
    }

    private Sandwich Mapped(ReadOnlySpan<double> map)
    {
        var (half, result) = (new double[size], new double[size * size]);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
                half[j] = Dense.Dot(map.Slice(i * size, size), covariance.AsSpan(j * size));
            for (var j = 0; j < size; j++)
                result[(i * size) + j] = Dense.Dot(half, map[(j * size)..]);
        }

        return new Sandwich(size, result);
    }
}
