namespace Ogive.Data;

/// <summary>The sizes past which input is refused at once.</summary>
internal static class Limits
{
    public const int DesignColumns = 2000;
    public const int FormulaNesting = 100;
    public const int LineBytes = 16 << 20;

    private const double BytesPerGigabyte = 1e9;

    public static void RequireMemory(long rows, long columns, string purpose, string remedy)
    {
        var needed = (double)rows * columns * sizeof(double);
        var available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            throw new InputException(
                $"{purpose} needs {Wording.Number(Math.Round(needed / BytesPerGigabyte, 2))} GB, past the memory limit of "
                + $"{Wording.Number(Math.Round(available / BytesPerGigabyte, 2))} GB on this machine; {remedy}.");
        }
    }
}
