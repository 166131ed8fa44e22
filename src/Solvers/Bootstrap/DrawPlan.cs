using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>An estimator with everything that draws share already built: designs, bases, bandwidths and pilot fits.</summary>
internal interface IDrawPlan
{
    /// <summary>The numbers that one draw gives.</summary>
    int Width { get; }

    /// <summary>The columns of one number a row that a lane keeps for each draw of its block.</summary>
    int ColumnsForEachDraw { get; }

    IDrawFitter CreateFitter(IDevice lane, int mostDraws);

    /// <summary>A chance to tune from the first draws. It may change the speed of later ones, but not their values.</summary>
    void Calibrate(IDevice device);
}

/// <summary>One lane's workspace for fitting a plan.</summary>
internal interface IDrawFitter
{
    /// <summary>Fits each member of the weights. A <see cref="SolverException"/> fails only the draw that causes it.</summary>
    void Fit(in RowWeights weights, DrawBlock block);
}

/// <summary>The results of a few consecutive draws.</summary>
internal sealed class DrawBlock(int mostDraws, int width)
{
    public int Width => width;

    /// <summary>One draw's numbers after another's. NaN marks one that the draw did not identify.</summary>
    public double[] Values { get; } = new double[mostDraws * width];

    /// <summary>The cause of each draw's failure, if it failed.</summary>
    public string?[] Failures { get; } = new string?[mostDraws];

    public Span<double> this[int member] => Values.AsSpan(member * width, width);
}

/// <summary>Every draw of every number. A failed draw is NaN throughout.</summary>
internal sealed record DrawSet(double[][] Values, bool[] Failed, SortedDictionary<string, int> FailureCauses);
