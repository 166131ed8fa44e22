namespace Ogive.Cli;

internal static class ExitCode
{
    public const int Success = 0;

    /// <summary>A defect in Ogive itself.</summary>
    public const int Fault = 1;

    public const int BadInput = 2;
    public const int NotEstimable = 3;
    public const int Interrupted = 130;
}
