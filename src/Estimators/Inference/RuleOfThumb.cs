using Ogive.Kernels;

namespace Ogive.Estimators;

internal static class RuleOfThumb
{
    /// <summary>h = 1.06 min(sd, IQR/1.349) n^(-1/5), with sd alone when the IQR is zero.</summary>
    public static double Bandwidth(ColumnSpread spread, int rows)
    {
        var range = spread.UpperQuartile - spread.LowerQuartile;
        var scale = range > 0 ? Math.Min(spread.StandardDeviation, range / 1.349) : spread.StandardDeviation;
        return 1.06 * scale * Math.Pow(rows, -0.2);
    }
}
