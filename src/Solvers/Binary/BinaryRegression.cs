using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>A logit or probit at its maximum.</summary>
/// <param name="Coefficients">Along a separating direction they stop where the probabilities have reached their limits.</param>
/// <param name="Curvature">Minus the Hessian. Its dropped columns are the separating directions.</param>
/// <param name="IsCompletelySeparated">Whether every row is predicted perfectly.</param>
internal sealed record BinaryFit(double[] Coefficients, Cholesky Curvature, bool IsCompletelySeparated);

/// <summary>
/// Logit and probit fits of one outcome on whitened columns, for weights that sum to about <paramref name="totalWeight"/>.
/// </summary>
internal sealed class BinaryRegression(IDevice device, DeviceMatrix x, DeviceMatrix outcome, Link link, double totalWeight,
    int mostMembers)
{
    /// <summary>On whitened columns, a direction's mean curvature is about p(1 - p) of the rows that it moves.</summary>
    public const double SeparatedCurvature = 1e-11;

    // A Newton decrement this small, as a share of the weight, puts the index within about 1e-10 of its limit.
    private const double ConvergedDecrement = 1e-21;
    private const double SlowestContraction = 0.5;
    private const double PerfectLogLikelihood = -1e-8;
    private const int MostIterations = 300;

    private readonly int p = x.Columns;
    private readonly double[] gradients = new double[mostMembers * x.Columns];
    private readonly double[] decrements = new double[mostMembers];
    private readonly double[] point = new double[x.Columns];
    private readonly double[] step = new double[x.Columns];
    private readonly double[] hessian = new double[x.Columns * x.Columns];
    private readonly Cholesky curvature = new(x.Columns);

    /// <summary>The result shares this solver's factorisation, so it lasts until the next call.</summary>
    public BinaryFit Fit(in RowWeights weights)
    {
        var coefficients = new double[p];
        return new BinaryFit(coefficients, curvature, Maximise(weights, coefficients));
    }

    /// <summary>
    /// Fits each member from a pilot. Reusing the pilot's Hessian makes a step O(np); a member for which that converges
    /// slowly is fitted by Newton's method instead.
    /// </summary>
    public void Refit(BinaryFit pilot, in RowWeights weights, double[] coefficients, Span<bool> completelySeparated)
    {
        const double Converged = 0, TooSlow = -1;
        for (var k = 0; k < weights.Count; k++)
        {
            pilot.Coefficients.CopyTo(coefficients, k * p);
            decrements[k] = double.MaxValue;
        }

        for (var active = weights.Count; active > 0;)
        {
            device.BinaryLikelihood(new Probabilities(x, link, null, coefficients), outcome, weights, gradients, [], []);
            for (var k = 0; k < weights.Count; k++)
            {
                if (decrements[k] <= Converged)
                    continue;
                var decrement = NewtonStep(pilot.Curvature, gradients.AsSpan(k * p, p));
                var contraction = decrements[k] == double.MaxValue ? SlowestContraction : decrement / decrements[k];
                Dense.AddScaled(coefficients.AsSpan(k * p, p), 1, step);
                decrements[k] = !(contraction <= SlowestContraction) ? TooSlow
                    : decrement * contraction <= ConvergedDecrement ? Converged : decrement;
                active -= decrements[k] <= Converged ? 1 : 0;
            }
        }

        for (var k = 0; k < weights.Count; k++)
        {
            completelySeparated[k] = false;
            if (decrements[k] != TooSlow)
                continue;
            pilot.Coefficients.CopyTo(coefficients, k * p);
            completelySeparated[k] = Maximise(weights.Member(k), coefficients.AsSpan(k * p, p));
        }
    }

    /// <summary>Newton's method with step halving. Returns whether the separation is complete.</summary>
    private bool Maximise(in RowWeights weights, Span<double> coefficients)
    {
        coefficients.CopyTo(point);
        var likelihood = Evaluate(weights);
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            curvature.Factor(hessian, p, SeparatedCurvature * totalWeight);
            if (NewtonStep(curvature, gradients.AsSpan(0, p)) <= ConvergedDecrement)
            {
                Dense.AddScaled(coefficients, 1, step);
                return curvature.Rank < p && SeparatesEveryRow(weights, coefficients);
            }

            // Near the maximum a step's gain is smaller than the likelihood's rounding.
            var acceptable = likelihood - (1e-12 * totalWeight);
            for (var length = 1.0; length > 0; length /= 2)
            {
                coefficients.CopyTo(point);
                Dense.AddScaled(point, length, step);
                if ((likelihood = Evaluate(weights)) >= acceptable)
                    break;
            }

            point.CopyTo(coefficients);
        }

        throw new SolverException($"the {link.ToString().ToLowerInvariant()} did not converge");
    }

    /// <summary>
    /// Rows close to a separating plane are slow to reach their limits, but any steeper index takes them there.
    /// </summary>
    private bool SeparatesEveryRow(in RowWeights weights, ReadOnlySpan<double> coefficients)
    {
        coefficients.CopyTo(point);
        Dense.Scale(point, 1e4);
        return Evaluate(weights) > PerfectLogLikelihood * totalWeight;
    }

    private double Evaluate(in RowWeights weights)
    {
        var likelihood = 0.0;
        device.BinaryLikelihood(new Probabilities(x, link, null, point), outcome, weights, gradients,
            new Span<double>(ref likelihood), hessian);
        return likelihood;
    }

    /// <summary>Leaves the step in <see cref="step"/>, and returns its decrement as a share of the weight.</summary>
    private double NewtonStep(Cholesky factor, ReadOnlySpan<double> gradient)
    {
        gradient.CopyTo(step);
        factor.Solve(step);
        return Dense.Dot(step, gradient) / totalWeight;
    }
}
