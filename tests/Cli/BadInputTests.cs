using Ogive.Cli;

namespace Ogive.Tests.Cli;

public class BadInputTests : CommandTests
{
    [Fact]
    public void AMissingFileIsNamed() => Outcome.Of("qr", PathOf("absent.csv"), "-f", Regression).Failed(2, "absent.csv");

    [Fact]
    public void AMisspeltColumnSuggestsTheNearest() =>
        Outcome.Of("qr", Data, "-f", "earnings ~ highscool").Failed(2, "highscool", "highschool");

    [Fact]
    public void AMalformedFormulaIsRefused() => Outcome.Of("qr", Data, "-f", "earnings ~ (age").Failed(2, "formula");

    [Fact]
    public void TheTreatmentMustBeBinary() => Outcome.Of("qte", Data, "-f", "earnings ~ married | age ~ offer").Failed(2, "age");

    [Fact]
    public void WeightsMustNotBeNegative()
    {
        AddColumn("pweight", row => row == 700 ? -1 : 1);

        Qr("--weights", "pweight").Failed(2, "pweight", "negative");
    }

    [Fact]
    public void TheSampleMustNotBeEmpty() => Qr("--where", "age > 200").Failed(2, "where");

    [Theory]
    [InlineData("0")]
    [InlineData("1")]
    [InlineData("-0.5")]
    [InlineData("0.5,50")]
    public void TauMustLieInsideTheUnitInterval(string tau)
    {
        Qr("--tau", tau).Failed(2, "tau");
        Qte("--tau", tau).Failed(2, "tau");
    }

    [Fact]
    public void AnInstrumentThatNeverVariesIsNotEstimable() => Qte("--where", "offer == 1").Failed(3, "offer");

    [Fact]
    public void AnInstrumentThatMovesNobodyIsNotEstimable()
    {
        // Exactly half take the treatment under each value of the instrument.
        AddColumn("lottery", row => row % 2);
        AddColumn("enrolled", row => row / 2 % 2);

        Outcome.Of("qte", Data, "-f", "earnings ~ 1 | enrolled ~ lottery").Failed(3, "lottery");
    }

    [Fact]
    public void AnInterruptedRunExitsWith130AndLeavesNoFile()
    {
        string[] args = ["qr", Data, "-f", Regression, "--bootstrap", "100", "--out", PathOf("result.json")];

        var run = Outcome.Of(args, streams => streams, new(canceled: true));

        Assert.Equal(new Outcome(130, "", "Interrupted.\n"), run);
        Assert.Equal(["data.csv"], FileNames);
    }

    [Fact]
    public void AFailedWriteIsOneSentence() => WhenOutputThrows(new IOException("Broken pipe")).Failed(2, "Broken pipe");

    [Fact]
    public void RunningOutOfMemoryOnAWorkerIsOneSentence() =>
        WhenOutputThrows(new AggregateException(new InsufficientMemoryException())).Failed(2, "memory");

    [Fact]
    public void ADefectIsReportedWithoutAStackTrace() =>
        WhenOutputThrows(new InvalidOperationException("a\nb")).Failed(1, "defect", "InvalidOperationException");

    [Fact]
    public void AClosedErrorStreamKeepsTheExitCode() =>
        Assert.Equal(2, Outcome.Of(["regress"], streams => streams with { Error = new FailingWriter(new IOException()) }).Code);

    private Outcome WhenOutputThrows(Exception failure) =>
        Outcome.Of(["describe", Data], streams => streams with { Output = new FailingWriter(failure) });

    private sealed class FailingWriter(Exception failure) : TextWriter
    {
        public override System.Text.Encoding Encoding => StandardStreams.Utf8;

        public override void Write(char value) => throw failure;
    }
}
