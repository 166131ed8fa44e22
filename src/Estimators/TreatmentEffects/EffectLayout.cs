namespace Ogive.Estimators;

/// <summary>Where each number lies in a draw of the treatment effects. Those that the multiplier method gives come first.</summary>
internal sealed class EffectLayout(int quantiles, int terms, bool compare)
{
    public int Quantiles => quantiles;

    public int Terms => terms;

    /// <summary>The coefficients by quantile lie before this.</summary>
    public int UntreatedQuantiles => quantiles * terms;

    public int PercentImpacts => UntreatedQuantiles + quantiles;

    public int PlainCoefficients => PercentImpacts + quantiles;

    public int Share => PlainCoefficients + (compare ? quantiles * terms : 0);

    public int FirstStage => Share + 1;

    public int ComplierMeans => FirstStage + 1;

    public int LeastSquares => ComplierMeans + terms - 1;

    public int TwoStageLeastSquares => LeastSquares + terms;

    public int Width => compare ? TwoStageLeastSquares + terms : LeastSquares;

    /// <summary>From the coefficients: x̄′β with x̄ the treated's means, and the effect as a percentage of it.</summary>
    public void DeriveImpacts(Span<double> numbers, ReadOnlySpan<double> treatedMeans)
    {
        for (var t = 0; t < quantiles; t++)
        {
            // A term that no treated row has may be unidentified, and then does not matter.
            var untreated = 0.0;
            for (var j = 0; j < terms - 1; j++)
                untreated += treatedMeans[j] == 0 ? 0 : treatedMeans[j] * numbers[(t * terms) + j];
            numbers[UntreatedQuantiles + t] = untreated;
            numbers[PercentImpacts + t] = 100 * numbers[(t * terms) + terms - 1] / untreated;
        }
    }
}
