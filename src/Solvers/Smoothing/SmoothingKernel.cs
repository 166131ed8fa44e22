namespace Ogive.Solvers;

/// <summary>exp(-u²/2), or (1 - u²) to a power inside (-1, 1). Local fits do not depend on a kernel's scale.</summary>
/// <param name="Power">Zero for the Gaussian.</param>
/// <param name="SlopeAdjustment">
/// Turns the residual squares criterion's bandwidth for a local quadratic into the best one for its slope.
/// </param>
internal readonly record struct SmoothingKernel(int Power, double SlopeAdjustment)
{
    public static SmoothingKernel Gaussian => new(0, 0.8405);

    public static SmoothingKernel Epanechnikov => new(1, 0.7643);

    public static SmoothingKernel Biweight => new(2, 0.7803);

    public bool IsCompact => Power > 0;

    /// <summary>The |u| past which the kernel is zero, or below 1e-22 of its peak.</summary>
    public double Reach => IsCompact ? 1 : 10;

    public double At(double u)
    {
        var inside = Math.Max(0, 1 - (u * u));
        return Power == 0 ? Math.Exp(-0.5 * u * u) : Power == 1 ? inside : inside * inside;
    }
}
