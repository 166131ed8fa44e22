using System.CommandLine;

namespace Ogive.Cli;

/// <summary>A subcommand. It reports failure by throwing, and <see cref="Application"/> picks the exit code.</summary>
internal abstract class OgiveCommand(string name, string description, string example) : Command(name, description)
{
    public string Example => example;

    public abstract void Run(ParseResult parsed, StandardStreams streams, CancellationToken cancellationToken);
}
