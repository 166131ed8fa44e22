namespace Ogive.Data;

/// <summary>Functions of one variable, fixed by a sample, which can then be evaluated anywhere.</summary>
internal interface IBasis
{
    /// <summary>One column for each function.</summary>
    double[][] Values(double[] x);

    /// <summary>The derivatives of those columns.</summary>
    double[][] Slopes(double[] x);
}
