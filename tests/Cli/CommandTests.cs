namespace Ogive.Tests.Cli;

/// <summary>Gives each test a folder of its own, with a small simulated experiment in it.</summary>
public abstract class CommandTests : IDisposable
{
    protected const string Regression = "earnings ~ age + highschool + married";
    protected const string Experiment = Regression + " | training ~ offer";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ogive-test-");

    protected CommandTests() => Outcome.Of("simulate", "qte", "--rows", "1500", "--out", Data).Succeeded();

    protected string Data => PathOf("data.csv");

    protected IEnumerable<string> FileNames => folder.EnumerateFileSystemInfos().Select(file => file.Name).Order();

    public void Dispose()
    {
        folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Combine(folder.FullName, name);

    /// <summary>Adds a column to the data, from each row's index.</summary>
    protected void AddColumn(string name, Func<int, object> cell)
    {
        var lines = File.ReadAllLines(Data);
        File.WriteAllLines(Data, lines.Select((line, index) => $"{line},{(index == 0 ? name : cell(index - 1))}"));
    }

    private protected Outcome Qr(params IEnumerable<string> flags) => Outcome.Of(["qr", Data, "-f", Regression, .. flags]);

    private protected Outcome Qte(params IEnumerable<string> flags) => Outcome.Of(["qte", Data, "-f", Experiment, .. flags]);
}
