using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Ogive.Tests.Cli;

/// <summary>Runs the manual's shell examples. The README's C# is run by <c>.ci/check-packages</c>.</summary>
public sealed class ReadmeTests : CommandTests
{
    [SkippableFact]
    public void TheReadmesCommandsRun()
    {
        var output = RunExamples("README.md");

        Assert.Contains("Effect of training", output);
    }

    [SkippableFact]
    public void TheReadmesFigureIsWhatItsCommandDraws()
    {
        var figure = Path.Combine("docs", "figures", "effect.svg");
        Directory.CreateDirectory(PathOf(Path.Combine("docs", "figures")));

        RunExamples(Path.Combine("docs", "figures.md"));

        // Coordinates may differ in their last digit between processors.
        static IEnumerable<(XName, string)> Parts(string path) =>
            XElement.Load(path).Elements().Select(part => (part.Name, part.Value));
        Assert.Equal(Parts(Path.Combine(Repository.Root, figure)), Parts(PathOf(figure)));
    }

    private string RunExamples(string page)
    {
        var text = File.ReadAllText(Path.Combine(Repository.Root, page)).ReplaceLineEndings("\n");
        var blocks = Regex.Matches(text, "```sh\n(.*?)```", RegexOptions.Singleline)
            .Select(block => block.Groups[1].Value).ToList();
        Assert.NotEmpty(blocks);
        return ExternalProgram.Shell(string.Concat(blocks), PathOf(""));
    }
}
