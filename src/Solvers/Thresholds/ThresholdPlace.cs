namespace Ogive.Solvers;

/// <summary>A threshold's place in the bisection.</summary>
/// <param name="Threshold">The one to fit.</param>
/// <param name="Below">The nearest finished one below.</param>
/// <param name="Above">The nearest finished one above.</param>
/// <param name="LowAnchor">The nearest one below that ended on a curvature, if any did.</param>
/// <param name="HighAnchor">The same above.</param>
/// <param name="IsGuided">Whether it starts from those.</param>
internal sealed record ThresholdPlace(int Threshold, int Below = 0, int Above = 0, int LowAnchor = 0, int HighAnchor = 0,
    bool IsGuided = false)
{
    /// <summary>The ends are often extreme, so the middle is better off without them.</summary>
    public static ThresholdPlace[] Top(int first, int last) => (last - first) switch
    {
        0 => [new(first)],
        1 => [new(first), new(last)],
        _ => [new(first), new((first + last) / 2, first, last, first, last), new(last)],
    };

    /// <summary>The middles of the halves that a finished level leaves.</summary>
    public static ThresholdPlace[] Under(ThresholdPlace[] level, ThresholdFits fits)
    {
        var next = new List<ThresholdPlace>();
        foreach (var (middle, below, above, low, high, _) in level)
        {
            var isAnchor = fits.Curvatures[middle] is not null;
            if (above > below && middle - below > 1)
                next.Add(new((below + middle) / 2, below, middle, low, isAnchor ? middle : high, IsGuided: true));
            if (above - middle > 1)
                next.Add(new((middle + above) / 2, middle, above, isAnchor ? middle : low, high, IsGuided: true));
        }

        return [.. next];
    }
}
