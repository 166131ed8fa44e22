using System.CommandLine;

namespace Ogive.Cli;

/// <summary>A command whose draws can be split into shards and merged.</summary>
internal interface IShardedCommand
{
    /// <summary>With <paramref name="mergeShards"/>, the run takes its draws from that many finished shards.</summary>
    void Run(ParseResult parsed, int? mergeShards, StandardStreams streams, CancellationToken cancellationToken);
}
