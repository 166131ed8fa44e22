using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The keys of an estimate beside its quantity, and how it is to be read.</summary>
internal readonly record struct Keys(
    string? Term = null, double? V = null, double? Tau = null, double? Y = null, string? Population = null,
        string? Statistic = null,
    string? Group = null, bool Extrapolated = false);

/// <summary>
/// Takes a fit's numbers in the order that it reports them. In the sample each becomes a finding, and in a draw it goes to
/// that finding's place, so one piece of code lays out both.
/// </summary>
internal sealed class Ledger
{
    private DrawBlock? block;
    private int member;
    private int next;

    public List<Finding> Findings { get; } = [];

    /// <summary>For each finding that is linear in a method's coefficients, its gradient.</summary>
    public Dictionary<int, double[]> Gradients { get; } = [];

    public void BeginDraw(DrawBlock draws, int draw) => (block, member, next) = (draws, draw, 0);

    public void Add(string quantity, double value, in Keys keys = default, double? error = null, bool isEffect = false)
    {
        if (block is { } draws)
        {
            draws[member][next++] = value;
            return;
        }

        var estimate = new Estimate(quantity)
        {
            Term = keys.Term,
            V = keys.V,
            Tau = keys.Tau,
            Y = keys.Y,
            Population = keys.Population,
            Statistic = keys.Statistic,
            Group = keys.Group,
            Extrapolated = keys.Extrapolated,
            Value = value,
            StandardError = error,
        };
        Findings.Add(new Finding(estimate, Findings.Count, isEffect));
    }

    /// <summary>A linear function of coefficients, with its error when their covariance is known.</summary>
    public void AddLinear(string quantity, ReadOnlySpan<double> gradient, double[] coefficients, Sandwich? covariance,
        in Keys keys = default, bool isEffect = false)
    {
        if (block is null)
            Gradients[Findings.Count] = gradient.ToArray();
        Add(quantity, Dense.Dot(gradient, coefficients), keys, covariance?.StandardError(gradient), isEffect);
    }
}
