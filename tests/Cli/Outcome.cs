using System.Text;
using System.Text.Json;
using Ogive.Cli;

namespace Ogive.Tests.Cli;

/// <summary>What a run of <c>ogive</c> inside the test process left on its streams.</summary>
internal sealed record Outcome(int Code, string Output, string Error)
{
    public JsonElement Json => JsonElement.Parse(Succeeded().Output);

    public static Outcome Of(params IReadOnlyList<string> args) => Of(args, streams => streams);

    public static Outcome Of(
        IReadOnlyList<string> args, Func<StandardStreams, StandardStreams> adjust, CancellationToken cancellationToken = default)
    {
        using StringWriter output = new() { NewLine = "\n" }, error = new() { NewLine = "\n" };
        var code = Application.Run(args, adjust(new StandardStreams(Stream.Null, output, error)), cancellationToken);
        return new Outcome(code, output.ToString(), error.ToString());
    }

    public static Outcome OfInput(string input, params IReadOnlyList<string> args) =>
        Of(args, streams => streams with { Input = new MemoryStream(Encoding.UTF8.GetBytes(input)) });

    public Outcome Succeeded()
    {
        Assert.True(Code == 0, $"Exit {Code}: {Error}");
        return this;
    }

    /// <summary>A failure is its exit code, no result, and one line that holds these words.</summary>
    public void Failed(int code, params IEnumerable<string> words)
    {
        Assert.True(Code == code, $"Exit {Code}, expected {code}: {Error}");
        Assert.Empty(Output);
        Assert.Matches(@"\Aerror: [^\n]+[.?]\n\z", Error);
        Assert.All(words, word => Assert.Contains(word, Error, StringComparison.OrdinalIgnoreCase));
    }
}
