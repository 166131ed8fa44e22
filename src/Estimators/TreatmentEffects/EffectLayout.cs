namespace Ogive.Estimators;

/// <summary>Where each part lies in a draw of the treatment effects. Those that the multiplier method gives come first.</summary>
internal sealed class EffectLayout(IComplierFit fit, ComplierProfile profile, QuantileCurve? plain)
{
    /// <summary>The method's own numbers lie before this.</summary>
    public int PlainCoefficients => fit.Width;

    public int Profile => PlainCoefficients + (plain?.Width ?? 0);

    public int LeastSquares => Profile + profile.Width;

    public int TwoStageLeastSquares => LeastSquares + profile.Sample.Design.Columns;

    public int Width => plain is null ? LeastSquares : TwoStageLeastSquares + profile.Sample.Design.Columns;
}
