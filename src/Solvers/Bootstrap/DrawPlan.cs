using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>An estimator with everything that draws share already built: designs, bases, bandwidths and pilot fits.</summary>
internal interface IDrawPlan
{
    /// <summary>The numbers that one draw gives.</summary>
    int Width { get; }

    /// <summary>The columns of one number a row that a lane keeps for each draw of its block.</summary>
    int ColumnsForEachDraw { get; }

    /// <summary>The columns of one number a row that a lane keeps whatever its block, where they are many.</summary>
    double ColumnsForEachLane => 0;

    /// <summary>False when <see cref="Calibrate"/> does nothing, which spares a resumed run or a shard the first draws.</summary>
    bool Calibrates => true;

    IDrawFitter CreateFitter(IDevice lane, int mostDraws);

    /// <summary>A chance to tune from the first draws. It may change the speed of later ones, and their last bits.</summary>
    void Calibrate(IDevice device)
    {
    }
}

/// <summary>One lane's workspace for fitting a plan.</summary>
internal interface IDrawFitter
{
    /// <summary>Fits each member of the weights. A <see cref="SolverException"/> fails only the draw that causes it.</summary>
    void Fit(in RowWeights weights, DrawBlock block);
}

/// <summary>The results of a few consecutive draws.</summary>
/// <param name="Storage">One draw's numbers after another's. NaN marks one that the draw did not identify.</param>
/// <param name="Failures">The cause of each draw's failure, if it failed.</param>
/// <param name="Stride">The numbers in a draw.</param>
/// <param name="Offset">Where in each draw this view starts.</param>
internal readonly record struct DrawBlock(double[] Storage, string?[] Failures, int Stride, int Offset = 0)
{
    /// <summary>The first draw's numbers and all that follows them.</summary>
    public Span<double> Values => Storage.AsSpan(Offset);

    public Span<double> this[int member] => Storage.AsSpan((member * Stride) + Offset, Stride - Offset);

    /// <summary>The same draws from a later number on, for a plan that is part of another.</summary>
    public DrawBlock From(int offset) => this with { Offset = Offset + offset };
}

/// <summary>Every draw of every number. A failed draw is NaN throughout.</summary>
internal sealed record DrawSet(double[][] Values, bool[] Failed, SortedDictionary<string, int> FailureCauses)
{
    /// <summary>Hears each draw's number and any cause of failure once its values are in, from one thread at a time.</summary>
    public event Action<int, string?>? DrawFinished;

    /// <summary>The draws whose values or failure are recorded. The driver runs only the others.</summary>
    public bool[] Finished { get; } = new bool[Failed.Length];

    public static DrawSet Unfinished(int width, int count)
    {
        var values = new double[width][];
        for (var j = 0; j < width; j++)
            values[j] = new double[count];
        return new DrawSet(values, new bool[count], new(StringComparer.Ordinal));
    }

    public void Finish(int draw, string? failure)
    {
        (Finished[draw], Failed[draw]) = (true, failure is not null);
        if (failure is not null)
            FailureCauses[failure] = FailureCauses.GetValueOrDefault(failure) + 1;
        DrawFinished?.Invoke(draw, failure);
    }
}
