using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Ogive.Estimators;
using Spectre.Console;

namespace Ogive.Cli;

/// <summary>Shows the draws' progress on standard error. Only this file names Spectre, so other runs never load it.</summary>
internal static class ProgressBar
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T During<T>(StandardStreams streams, Func<IProgress<DrawProgress>, T> work)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new ErrorTerminal(streams.Error, streams.TerminalWidth),
            Ansi = OperatingSystem.IsWindows() ? AnsiSupport.Detect : AnsiSupport.Yes,
            ColorSystem = ColorSystemSupport.NoColors,
            Interactive = InteractionSupport.Yes,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        var description = new TaskDescriptionColumn { Alignment = Justify.Left };
        return console.Progress()
            .AutoClear(true)
            .Columns(new ProgressBarColumn { Width = 20 }, new PercentageColumn(), description)
            .Start(context => work(new Bar(context.AddTask("fitting the full sample", maxValue: 1))));
    }

    internal static string Describe(DrawProgress progress)
    {
        var done = string.Create(CultureInfo.InvariantCulture, $"{progress.Completed:N0} of {progress.Total:N0} draws");
        if (progress.Remaining is not { } left)
            return done;
        var rate = progress.DrawsPerSecond.ToString(progress.DrawsPerSecond < 10 ? "N2" : "N0", CultureInfo.InvariantCulture);
        return string.Create(
            CultureInfo.InvariantCulture, $@"{done}, {rate} draws/s, {(long)left.TotalHours}:{left:mm\:ss} left");
    }

    private sealed class Bar(ProgressTask task) : IProgress<DrawProgress>
    {
        public void Report(DrawProgress value)
        {
            task.Value = (double)value.Completed / Math.Max(1, value.Total);
            task.Description = Describe(value);
        }
    }

    private sealed class ErrorTerminal(TextWriter writer, int width) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width => width;

        public int Height => 24;

        public void SetEncoding(Encoding encoding) => throw new NotSupportedException("Standard error is always UTF-8.");
    }
}
