using Ogive.Estimators;

namespace Ogive.Cli;

/// <summary>
/// A tiny fit on a spare thread while the command starts. The kernels are compiled for the processor at hand on first
/// use, which would otherwise hold up the real fit for longer than a pass over a million rows takes.
/// </summary>
internal static class Rehearsal
{
    // Enough rows for the solver to take the path that large data takes.
    private const int FewestRows = 2000;
    private const int RowsForEachTerm = 125;

    // Wider designs need no other kernels.
    private const int MostCovariates = 31;

    public static void Start(string[] arguments)
    {
        var hasSpareThread = Environment.ProcessorCount > 1 && After(arguments, "--threads") != "1";
        if (hasSpareThread && arguments is ["qr" or "qte" or "dr" or "selection" or "decompose", _, _, ..])
            new Thread(() => Fit(arguments)) { IsBackground = true }.Start();
    }

    private static string? After(string[] arguments, string flag) =>
        Array.IndexOf(arguments, flag) is >= 0 and var at ? arguments.ElementAtOrDefault(at + 1) : null;

    /// <summary>Kernels are compiled for the shape of their blocks, so the fit takes the shape that the flags suggest.</summary>
    private static void Fit(string[] arguments)
    {
        var pluses = (After(arguments, "-f") ?? After(arguments, "--formula")).AsSpan().Count('+');
        var covariates = new double[Math.Min(pluses + (arguments[0] == "qte" ? 2 : 1), MostCovariates)][];
        var fitsQuantiles = arguments[0] is "qr" or "qte";
        var outcome = new double[Math.Max(FewestRows, fitsQuantiles ? RowsForEachTerm * (covariates.Length + 1) : 0)];
        for (var j = 0; j < covariates.Length; j++)
            covariates[j] = new double[outcome.Length];
        for (var row = 0; row < outcome.Length; row++)
        {
            outcome[row] = Math.Sin((double)row * row);
            for (var j = 0; j < covariates.Length; j++)
                covariates[j][row] = Math.Cos(row * (j + 1));
        }

        if (fitsQuantiles)
        {
            var draws = arguments[0] == "qr" && After(arguments, "--bootstrap") is not null ? 2 : 0;
            QuantileRegression.FitArrays(outcome, covariates, options: new() { Threads = 1, Bootstrap = draws });
        }
        else
        {
            DistributionRegression.FitArrays(outcome, covariates, options: new() { Grid = 5, Threads = 1 });
        }
    }
}
