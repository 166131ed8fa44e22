using MathNet.Numerics.Distributions;
using Ogive.Data;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The terms of g(P) after its constant, each as its regressor P·g(P), whose slope is its part of the MTE.</summary>
internal abstract class EffectShape
{
    public abstract int Count { get; }

    /// <summary>The names of the coefficients that are reported after the constant.</summary>
    public abstract string[] Terms { get; }

    /// <summary>The regressor at p, or its derivative.</summary>
    public abstract double At(int term, double p, bool slope);

    /// <summary>
    /// What one unit of a term's coefficient adds to the reported constant and then to each of <see cref="Terms"/>.
    /// </summary>
    public virtual double[] Reported(int term)
    {
        var parts = new double[1 + Count];
        parts[1 + term] = 1;
        return parts;
    }
}

/// <summary>g(P) = φ(Φ⁻¹(P))/P.</summary>
internal sealed class NormalShape : EffectShape
{
    private const double Edge = 1e-16;

    public override int Count => 1;

    public override string[] Terms { get; } = ["mills(P)"];

    public override double At(int term, double p, bool slope)
    {
        var quantile = Normal.InvCDF(0, 1, Math.Clamp(p, Edge, 1 - Edge));
        return slope ? -quantile : p is <= 0 or >= 1 ? 0 : Normal.PDF(0, 1, quantile);
    }
}

/// <summary>Hinges at the knots, then Chebyshev polynomials over the range of P, which are reported as plain powers.</summary>
internal sealed class SplineShape(int order, double[] knots, IReadOnlyList<double> levels, double low, double high) : EffectShape
{
    private readonly double scale = 2 / (high - low);
    private readonly double offset = -(high + low) / (high - low);

    public override int Count => knots.Length + order;

    public override string[] Terms { get; } =
    [
        .. Enumerable.Range(1, order).Select(power => power == 1 ? "P" : $"P^{power}"),
        .. levels.Select(level => $"knot[{Wording.Number(level)}]"),
    ];

    public override double At(int term, double p, bool slope)
    {
        if (term < knots.Length)
            return p <= knots[term] ? 0 : slope ? (2 * p) - knots[term] : p * (p - knots[term]);
        var t = (scale * p) + offset;
        double before = 1, value = t, slopeBefore = 0, ownSlope = 1;
        for (var degree = knots.Length; degree < term; degree++)
            (before, value, slopeBefore, ownSlope) =
                (value, (2 * t * value) - before, ownSlope, (2 * value) + (2 * t * ownSlope) - slopeBefore);
        return slope ? value + (p * scale * ownSlope) : p * value;
    }

    public override double[] Reported(int term)
    {
        var parts = new double[1 + Count];
        if (term < knots.Length)
        {
            parts[1 + order + term] = 1;
            return parts;
        }

        // Horner's rule on polynomials in P.
        var powers = CellNodes.ChebyshevPowers(order + 1).AsSpan((term - knots.Length + 1) * (order + 1), order + 1);
        for (var k = order; k >= 0; k--)
        {
            for (var j = order; j >= 0; j--)
                parts[j] = (offset * parts[j]) + (j > 0 ? scale * parts[j - 1] : powers[k]);
        }

        return parts;
    }
}
