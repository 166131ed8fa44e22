using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>Logit and probit arithmetic on a column of indices. Both tails keep their relative precision.</summary>
internal static unsafe partial class Links<TV>
    where TV : unmanaged, IVector<TV>
{
    private const double NormalPeak = 0.3989422804014327;
    private const double TailShift = 5;

    /// <summary>
    /// (x + 5) Φ(-x) exp(x²/2) for x ≥ 0, as a polynomial in (x - 5)/(x + 5) with the highest power first. It is the
    /// Chebyshev interpolant, and its error is below 2e-17.
    /// </summary>
    public static ReadOnlySpan<double> TailPolynomial =>
    [
        -1.4191921893580604e-10, -7.842796363635921e-10, 1.322102962781694e-09, 9.268659037027118e-09,
        -7.068045653980906e-09, -6.740161179772032e-08, 3.87533092243584e-08, 4.334561019475754e-07,
        -3.337060350835977e-07, -2.768861633372941e-06, 3.979457180792049e-06, 1.6680843519640492e-05,
        -4.976236467507681e-05, -5.9375585163440916e-05, 0.0005448989774454366, -0.0007978694284287862,
        -0.002993376760347635, 0.02079506680331947, -0.06911863870695671, 0.16502036617018967,
        -0.31353315667128584, 0.49530561596998063, -0.6653825028900568, 0.769193049750063,
    ];

    /// <summary>A link's arithmetic, in the units of <see cref="Prefetcher.Advance"/>.</summary>
    public static int Cost(Link link) => link == Link.Identity ? 1 : link == Link.Logit ? 24 : 40;

    /// <summary>Replaces indices by probabilities.</summary>
    public static void Apply(Link link, double* values)
    {
        if (link == Link.Logit)
            Logistic(values);
        else if (link == Link.Probit)
            NormalCdf(values);
    }

    /// <summary>
    /// The first derivative of each row's log-likelihood in its index, and minus the second. With t the index signed by
    /// the outcome, the likelihood is F(t).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void LogitDerivatives(double* index, double* outcome, double* slope, double* curvature)
    {
        var one = TV.Of(1);
        for (var i = 0; i < Height; i += TV.Count)
        {
            var sign = TV.MultiplyAdd(TV.Of(2), TV.Load(outcome + i), TV.Of(-1));
            var t = sign * TV.Load(index + i);
            var odds = Exponential<TV>.Decay(TV.Abs(t));
            var larger = one / (one + odds);
            var smaller = odds * larger;
            TV.Store(slope + i, sign * TV.IfLess(t, default, larger, smaller));
            TV.Store(curvature + i, larger * smaller);
        }
    }

    /// <inheritdoc cref="LogitDerivatives"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void ProbitDerivatives(double* index, double* outcome, double* slope, double* curvature)
    {
        var one = TV.Of(1);
        ScaledTails(index, curvature);
        for (var i = 0; i < Height; i += TV.Count)
        {
            var sign = TV.MultiplyAdd(TV.Of(2), TV.Load(outcome + i), TV.Of(-1));
            var t = sign * TV.Load(index + i);
            TV scaledTail = TV.Load(curvature + i), bell = Exponential<TV>.Decay(TV.Of(0.5) * t * t);
            var mills = TV.Of(NormalPeak) * TV.IfLess(t, default, one, bell)
                / TV.IfLess(t, default, scaledTail, one - (scaledTail * bell));
            TV.Store(slope + i, sign * mills);
            TV.Store(curvature + i, mills * (mills + t));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static double LogLikelihood(Link link, double* index, double* outcome, double* weights)
    {
        TV one = TV.Of(1), sum = default;
        for (var i = 0; i < Height; i += TV.Count)
        {
            var t = TV.MultiplyAdd(TV.Of(2), TV.Load(outcome + i), TV.Of(-1)) * TV.Load(index + i);
            var exponent = link == Link.Logit ? TV.Abs(t) : TV.Of(0.5) * t * t;
            var decay = Exponential<TV>.Decay(exponent);

            // F(-|t|) is this times exp(-exponent).
            var scaledTail = link == Link.Logit ? one / (one + decay) : ScaledTail(TV.Abs(t));
            var log = TV.Log(TV.IfLess(t, default, scaledTail, one - (scaledTail * decay)));
            sum = TV.MultiplyAdd(TV.Load(weights + i), log - TV.IfLess(t, default, exponent, default), sum);
        }

        return TV.Sum(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Logistic(double* values)
    {
        for (var i = 0; i < Height; i += TV.Count)
        {
            var t = TV.Load(values + i);
            var odds = Exponential<TV>.Decay(TV.Abs(t));
            TV.Store(values + i, TV.IfLess(t, default, odds, TV.Of(1)) / (TV.Of(1) + odds));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void NormalCdf(double* values)
    {
        for (var i = 0; i < Height; i += TV.Count)
        {
            var t = TV.Load(values + i);
            var tail = ScaledTail(TV.Abs(t)) * Exponential<TV>.Decay(TV.Of(0.5) * t * t);
            TV.Store(values + i, TV.IfLess(t, default, tail, TV.Of(1) - tail));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TV ScaledTail(TV x)
    {
        var inverse = TV.Of(1) / (x + TV.Of(TailShift));
        var t = (x - TV.Of(TailShift)) * inverse;

        // Odd and even powers apart, to halve the chain of dependent operations.
        TV square = t * t, odd = default, even = default;
        var polynomial = TailPolynomial;
        for (var k = 0; k + 1 < polynomial.Length; k += 2)
        {
            odd = TV.MultiplyAdd(odd, square, TV.Of(polynomial[k]));
            even = TV.MultiplyAdd(even, square, TV.Of(polynomial[k + 1]));
        }

        return TV.MultiplyAdd(odd, t, even) * inverse;
    }
}
