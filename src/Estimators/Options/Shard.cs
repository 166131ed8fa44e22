namespace Ogive.Estimators;

/// <summary>One of several equal shares of the draws, which separate processes or machines can compute.</summary>
/// <param name="Index">Which share, counted from 1.</param>
/// <param name="Count">The number of shares.</param>
public sealed record Shard(int Index, int Count)
{
    internal static Shard Whole { get; } = new(1, 1);

    internal DrawRange Of(int draws) => new((int)((long)draws * (Index - 1) / Count), (int)((long)draws * Index / Count));
}
