using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>Estimates along a curve, with the deviations from them of each draw that has every point.</summary>
internal sealed class Curve
{
    private const double NormalInterquartileRange = 1.349;
    private const double Rounding = 1e-10;

    private readonly double[] values;
    private readonly double[][] deviations;

    private Curve(double[] values, double[][] deviations, double noise)
    {
        (this.values, this.deviations, Noise) = (values, deviations, noise);
        Spreads = Array.ConvertAll(deviations, point => Spread(point, noise));
    }

    /// <summary>
    /// Each point's σ. It is zero where the draws never move, as on a mass point, and such a point is left out.
    /// </summary>
    public double[] Spreads { get; }

    private double Noise { get; }

    private int Draws => deviations[0].Length;

    /// <summary>Null when fewer than two draws have every point.</summary>
    public static Curve? From(double[] values, double[][] draws, double stretch)
    {
        var complete = new List<int>();
        for (var draw = 0; draw < draws[0].Length; draw++)
        {
            var present = true;
            foreach (var point in draws)
                present &= double.IsFinite(point[draw]);
            if (present)
                complete.Add(draw);
        }

        var (deviations, size) = (new double[values.Length][], 0.0);
        for (var i = 0; i < values.Length; i++)
        {
            deviations[i] = new double[complete.Count];
            for (var b = 0; b < complete.Count; b++)
                deviations[i][b] = stretch * (draws[i][complete[b]] - values[i]);
            size = Math.Max(size, Math.Abs(values[i]));
        }

        return complete.Count > 1 ? new Curve(values, deviations, Rounding * size) : null;
    }

    /// <summary>The level's quantile of the largest |deviation|/σ along the curve.</summary>
    public double CriticalValue(double level) =>
        Selection.AtRank(Statistics(deviations, sign: 0).Largest, Math.Max(0, (int)Math.Ceiling((level * Draws) - 1e-9) - 1));

    public List<HypothesisTest> Tests(Estimate keys)
    {
        var tests = new List<HypothesisTest>();
        AddTests(tests, keys, "no_effect", sign: 0);
        if (values.Length > 1)
            AroundItsMean().AddTests(tests, keys, "constant_effect", sign: 0);
        AddTests(tests, keys, "never_negative", sign: -1);
        AddTests(tests, keys, "never_positive", sign: 1);
        return tests;
    }

    /// <summary>IQR/1.349, or the root mean square where most draws sit on one value.</summary>
    private static double Spread(double[] deviations, double noise)
    {
        var sorted = (double[])deviations.Clone();
        var spread = (Selection.Quantile(sorted, 0.75) - Selection.Quantile(sorted, 0.25)) / NormalInterquartileRange;
        var rootMeanSquare = Math.Sqrt(Dense.Dot(deviations, deviations) / deviations.Length);
        return spread > Math.Max(noise, Rounding * 1e4 * rootMeanSquare) ? spread : rootMeanSquare > noise ? rootMeanSquare : 0;
    }

    /// <summary>The curve less its mean, in the sample and in each draw. It is zero under a constant effect.</summary>
    private Curve AroundItsMean()
    {
        var (mean, means) = (0.0, new double[Draws]);
        for (var i = 0; i < values.Length; i++)
        {
            mean += values[i] / values.Length;
            Dense.AddScaled(means, 1.0 / values.Length, deviations[i]);
        }

        var centred = Array.ConvertAll(deviations, point => (double[])point.Clone());
        foreach (var point in centred)
            Dense.AddScaled(point, -1, means);
        return new Curve(Array.ConvertAll(values, value => value - mean), centred, Noise);
    }

    private void AddTests(List<HypothesisTest> tests, Estimate keys, string name, int sign)
    {
        if (Array.TrueForAll(Spreads, static spread => spread == 0))
            return;
        var observed = Statistics(Array.ConvertAll(values, static value => new[] { value }), sign);
        var drawn = Statistics(deviations, sign);
        Add("ks", observed.Largest[0], drawn.Largest);
        Add("cvm", observed.MeanSquare[0], drawn.MeanSquare);

        void Add(string method, double statistic, double[] underNull)
        {
            var asLarge = 1;
            foreach (var value in underNull)
                asLarge += value >= statistic * (1 - Rounding) ? 1 : 0;
            tests.Add(new HypothesisTest(name, method, keys.Quantity)
            {
                By = keys.By,
                Group = keys.Group,
                Population = keys.Population,
                Term = keys.Term,
                V = keys.V,
                Statistic = statistic,
                PValue = asLarge / (Draws + 1.0),
            });
        }
    }

    /// <summary>
    /// The Kolmogorov-Smirnov and Cramer-von Mises statistics of each column. With a sign, only departures that way count.
    /// </summary>
    private (double[] Largest, double[] MeanSquare) Statistics(double[][] departures, int sign)
    {
        var (largest, meanSquare) = (new double[departures[0].Length], new double[departures[0].Length]);
        var points = Spreads.Length - Spreads.AsSpan().Count(0.0);
        for (var i = 0; i < departures.Length; i++)
        {
            for (var b = 0; Spreads[i] > 0 && b < largest.Length; b++)
            {
                var size = (sign == 0 ? Math.Abs(departures[i][b]) : Math.Max(0, sign * departures[i][b])) / Spreads[i];
                largest[b] = Math.Max(largest[b], size);
                meanSquare[b] += size * size / points;
            }
        }

        return (largest, meanSquare);
    }
}
