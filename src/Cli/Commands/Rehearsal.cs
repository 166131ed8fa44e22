using Ogive.Estimators;

namespace Ogive.Cli;

/// <summary>
/// A tiny fit on a spare thread while the command starts. The kernels are compiled for the processor at hand on first
/// use, which would otherwise hold up the real fit for longer than a pass over a million rows takes.
/// </summary>
internal static class Rehearsal
{
    // Enough rows for the solver to take the path that large data takes.
    private const int Rows = 2000;

    public static void Start(string[] arguments)
    {
        var threads = Array.IndexOf(arguments, "--threads");
        var hasSpareThread = Environment.ProcessorCount > 1
            && !(threads >= 0 && arguments.ElementAtOrDefault(threads + 1) == "1");
        if (hasSpareThread && arguments is ["qr" or "qte" or "dr" or "selection" or "decompose", _, _, ..])
            new Thread(() => Fit(arguments[0])) { IsBackground = true }.Start();
    }

    private static void Fit(string command)
    {
        var (outcome, covariates) = (new double[Rows], new[] { new double[Rows], new double[Rows], new double[Rows] });
        for (var row = 0; row < Rows; row++)
        {
            outcome[row] = Math.Sin((double)row * row);
            for (var j = 0; j < covariates.Length; j++)
                covariates[j][row] = Math.Cos(row * (j + 1));
        }

        if (command is "qr" or "qte")
            QuantileRegression.FitArrays(outcome, covariates, options: new() { Threads = 1 });
        else
            DistributionRegression.FitArrays(outcome, covariates, options: new() { Grid = 20, Threads = 1 });
    }
}
