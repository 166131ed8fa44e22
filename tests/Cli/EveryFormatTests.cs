using System.Globalization;
using System.IO.Compression;
using System.Text;
using Ogive.Tests.Data;
using Parquet.Serialization;

namespace Ogive.Tests.Cli;

public sealed class EveryFormatTests : CommandTests
{
    [Fact]
    public async Task OneModelGivesTheSameResultFromEveryFormat()
    {
        var text = await File.ReadAllTextAsync(Data);
        var lines = text.TrimEnd().Split('\n').Select(line => line.Split(',')).ToList();
        var (names, rows) = (lines[0], lines[1..].ConvertAll(line => Array.ConvertAll(line, Parse)));
        var stata = new StataFile(118);
        foreach (var (column, name) in names.Index())
            stata.Add(name, "double", [.. rows.Select(row => row[column])]);
        using MemoryStream parquet = new(), gzipped = new();
        await ParquetSerializer.SerializeAsync(
            rows.Select(row => new Person(row[0], row[1], row[2], row[3], row[4], row[5])), parquet);
        using (var gzip = new GZipStream(gzipped, CompressionLevel.Fastest))
            gzip.Write(Encoding.UTF8.GetBytes(text));
        Dictionary<string, byte[]> files = new()
        {
            ["data.dta"] = stata.ToBytes(),
            ["data.parquet"] = parquet.ToArray(),
            ["data.xlsx"] = WorkbookFile.Of([[.. names], .. rows.Select(row => row.Cast<object?>().ToArray())]),
            ["data.csv.gz"] = gzipped.ToArray(),
            ["data.txt"] =
                [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.Replace(',', '\t').Replace("\n", "\r\n"))],
            ["european.csv"] = Encoding.UTF8.GetBytes(text.Replace(',', ';').Replace('.', ',')),
        };
        string[] model = ["-f", Experiment, "--bootstrap", "5", "--format", "csv"];
        var expected = Outcome.Of(["qte", Data, .. model]).Succeeded().Output;

        // Parquet's columns are named after the record's properties, and terms after the columns.
        Assert.All(files, file =>
        {
            File.WriteAllBytes(PathOf(file.Key), file.Value);
            Assert.Equal(expected, Outcome.Of(["qte", PathOf(file.Key), .. model]).Succeeded().Output, ignoreCase: true);
            var piped = Outcome.Of(["qte", "-", .. model], streams => streams with { Input = new MemoryStream(file.Value) });
            Assert.Equal(expected, piped.Succeeded().Output, ignoreCase: true);
        });
    }

    private static double Parse(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private sealed record Person(double Earnings, double Age, double Highschool, double Married, double Offer, double Training);
}
