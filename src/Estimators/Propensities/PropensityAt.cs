using MathNet.Numerics;
using Ogive.Kernels;

namespace Ogive.Estimators;

/// <summary>The fitted propensity at one of the device's rows. Only a probit needs its index.</summary>
internal readonly record struct PropensityAt(int Row, Link Link, double P, double Index, double Target)
{
    /// <summary>ṗ, the slope of p in the index.</summary>
    public double Slope => Link switch
    {
        Link.Probit => Math.Exp(-0.5 * Index * Index) / Constants.Sqrt2Pi,
        Link.Logit => P * (1 - P),
        _ => 1,
    };

    /// <summary>
    /// c = ṗ/(p(1 - p)). A probit's variance underflows before its slope does, and such a row has no influence left.
    /// </summary>
    public double ScoreRatio
    {
        get
        {
            if (Link != Link.Probit)
                return 1;
            var tail = 0.5 * SpecialFunctions.Erfc(Math.Abs(Index) / Constants.Sqrt2);
            return tail > 0 ? Slope / (tail * (1 - tail)) : Math.Abs(Index);
        }
    }
}
