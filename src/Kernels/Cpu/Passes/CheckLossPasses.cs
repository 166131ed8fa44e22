using System.Numerics;
using System.Runtime.CompilerServices;
using static Ogive.Kernels.Cpu.Tiles;

namespace Ogive.Kernels.Cpu;

/// <summary>A <see cref="CheckLossData"/> and a batch of fits, by address.</summary>
internal readonly unsafe struct FitTiles<TV>(in CheckLossData data, double* fits, int count)
    where TV : unmanaged, IVector<TV>
{
    private readonly Tiles jitter = new(data.Jitter);

    public Tiles X { get; } = new(data.X);

    public Tiles Y { get; } = new(data.Y);

    public Tiles InverseNorm { get; } = new(data.InverseNorm);

    public int Rows { get; } = data.Rows;

    public int Count => count;

    /// <summary>Starts fetching the next tile's outcome and jitter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchAfter(int tile)
    {
        Prefetcher.Column(Y[tile + 1]);
        Prefetcher.Column(jitter[tile + 1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fitted(int tile, int fit, double* result) =>
        Tile<TV>.Combine(X[tile], X.Columns, fits + (fit * X.Columns), result);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void JitteredResiduals(int tile, int fit, double* result) =>
        Tile<TV>.JitteredResiduals(X[tile], X.Columns, fits + (fit * X.Columns), Y[tile], jitter[tile], result);
}

/// <summary>Sums are the scores by fit and member, then the losses if asked for.</summary>
internal readonly unsafe struct CheckScorePass<TV>(FitTiles<TV> fits, double* taus, WeightTiles<TV> weights, bool withLoss)
    : IPass
    where TV : unmanaged, IVector<TV>
{
    // Enough columns for the matrix product to run at full speed, and few enough to stay in the first-level cache.
    private const int ColumnsInProduct = 12;

    public long Scratch => weights.Length + ((ColumnsInProduct + 2) * Height)
        + ProductSums<TV>.Length(Pairs, fits.X.Columns) + ProductSums<TV>.Length(withLoss ? Pairs : 0, 1);

    private int Pairs => fits.Count * weights.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var scores = new ProductSums<TV>(ref scratch, Pairs, fits.X.Columns);
        var losses = new ProductSums<TV>(ref scratch, withLoss ? Pairs : 0, 1);
        double* residuals = scratch + weights.Length, slopes = residuals + Height, signed = slopes + Height;
        for (var tile = first; tile < end; tile++)
        {
            fits.FetchAfter(tile);
            scores.FetchAfter(fits.X, tile);
            weights.Fill(tile, scratch);
            int done = 0, waiting = 0;
            for (var fit = 0; fit < fits.Count; fit++)
            {
                fits.JitteredResiduals(tile, fit, residuals);
                TV below = TV.Of(taus[fit] - 1), above = TV.Of(taus[fit]);
                for (var i = 0; i < Height; i += TV.Count)
                    TV.Store(slopes + i, TV.IfLess(TV.Load(residuals + i), default, below, above));
                for (var k = 0; k < weights.Count;)
                {
                    var count = Math.Min(weights.Count - k, ColumnsInProduct - waiting);
                    Tile<TV>.Scale(scratch + (k * Height), count, slopes, signed + (waiting * Height));
                    if (withLoss)
                        losses.Add(signed + (waiting * Height), done + waiting, count, residuals);
                    (k, waiting) = (k + count, waiting + count);
                    if (waiting < ColumnsInProduct && done + waiting < Pairs)
                        continue;
                    scores.Add(signed, done, waiting, fits.X[tile]);
                    (done, waiting) = (done + waiting, 0);
                }
            }
        }

        scores.Finish(sums);
        losses.Finish(sums + (Pairs * fits.X.Columns));
    }
}

internal readonly unsafe struct KeyPass<TV>(FitTiles<TV> fit, double* keys, int count) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        for (var tile = first; tile < end; tile++)
        {
            fit.JitteredResiduals(tile, 0, scratch);
            for (var i = 0; i < Height; i += TV.Count)
                TV.Store(scratch + i, TV.Abs(TV.Load(scratch + i)) * TV.Load(fit.InverseNorm[tile] + i));
            Tile<TV>.Copy(scratch, Math.Min(Height, count - (tile * Height)), keys + (tile * Height));
        }
    }
}

/// <summary>Each segment's rows go to their own lists, filed under the segment's first tile.</summary>
internal readonly unsafe struct NearRowPass<TV>(FitTiles<TV> fits, double* radii, List<NearRow>[]?[] bySegment) : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        var found = bySegment[first] = new List<NearRow>[fits.Count];
        for (var fit = 0; fit < fits.Count; fit++)
            found[fit] = [];
        for (var tile = first; tile < end; tile++)
        {
            var inverseNorm = fits.InverseNorm[tile];
            for (var fit = 0; fit < fits.Count; fit++)
            {
                fits.JitteredResiduals(tile, fit, scratch);
                var radius = TV.Of(radii[fit]);
                for (var half = 0; half < Height; half += 64)
                {
                    var bits = 0UL;
                    for (var i = 0; i < 64; i += TV.Count)
                        bits |= (ulong)TV.LessBits(TV.Abs(TV.Load(scratch + half + i)) * TV.Load(inverseNorm + half + i),
                            radius) << i;
                    for (; bits != 0; bits &= bits - 1)
                    {
                        var i = half + BitOperations.TrailingZeroCount(bits);
                        if ((tile * Height) + i < fits.Rows)
                            found[fit].Add(new NearRow((tile * Height) + i, scratch[i], Math.Abs(scratch[i]) * inverseNorm[i]));
                    }
                }
            }
        }
    }
}

/// <summary>Writes residuals, and sums each fit's loss.</summary>
internal readonly unsafe struct ResidualPass<TV>(FitTiles<TV> fits, double* taus, WeightTiles<TV> weights, double tolerance,
    Tiles to)
    : IPass
    where TV : unmanaged, IVector<TV>
{
    public long Scratch => weights.Length + Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        new Span<double>(sums, fits.Count).Clear();
        var fitted = scratch + weights.Length;
        var rounding = TV.Of(tolerance);
        for (var tile = first; tile < end; tile++)
        {
            weights.Fill(tile, scratch);
            for (var fit = 0; fit < fits.Count; fit++)
            {
                fits.Fitted(tile, fit, fitted);
                TV below = TV.Of(taus[fit] - 1), above = TV.Of(taus[fit]), loss = default;
                double* outcome = fits.Y[tile], result = to.Member(tile, fit);
                for (var i = 0; i < Height; i += TV.Count)
                {
                    var y = TV.Load(outcome + i);
                    var e = y - TV.Load(fitted + i);
                    loss = TV.MultiplyAdd(TV.Load(scratch + i), TV.Max(below * e, above * e), loss);
                    TV.Store(result + i, TV.IfLess(TV.Abs(e), TV.MultiplyAdd(rounding, TV.Abs(y), rounding), default, e));
                }

                sums[fit] += TV.Sum(loss);
            }
        }
    }
}

/// <summary>Writes the inverse norms and the jitter.</summary>
internal readonly unsafe struct CheckLossSetupPass<TV>(CheckLossData data, double jitterSize) : IPass
    where TV : unmanaged, IVector<TV>
{
    private const uint JitterStream = 2;

    public long Scratch => 5 * Height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, double* scratch, double* sums)
    {
        Tiles x = new(data.X), y = new(data.Y), jitter = new(data.Jitter), inverseNorm = new(data.InverseNorm);
        for (var tile = first; tile < end; tile++)
        {
            Tile<TV>.InverseNorms(x[tile], x.Columns, inverseNorm[tile]);
            for (var i = 0; i < Height; i++)
                ((long*)scratch)[i] = ((long)tile * Height) + i;
            Philox<TV>.Generate((ulong*)scratch, 0, 0, JitterStream, 0, uint.MaxValue, (ulong*)scratch + Height);
            for (var i = 0; i < Height; i += TV.Count)
            {
                // With a word as its last bits, 2^21 becomes uniform on [2^21, 2^21 + 2).
                var uniform = (TV.Load(scratch + Height + i) ^ TV.Of(1 << 21)) - TV.Of((1 << 21) + 1);
                TV.Store(jitter[tile] + i, uniform * TV.Of(jitterSize) * (TV.Of(1) + TV.Abs(TV.Load(y[tile] + i))));
            }
        }
    }
}
