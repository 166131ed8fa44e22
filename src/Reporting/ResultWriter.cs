using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Writes results. Lines end in a line feed and numbers use a decimal point, on every system.</summary>
public static class ResultWriter
{
    /// <summary>Writes a result in one of the formats.</summary>
    public static void Write(EstimationResult result, ResultFormat format, TextWriter output, WriteOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(output);
        options ??= new WriteOptions();
        if (format == ResultFormat.Json)
            ResultJson.Write(result, options, output);
        else if (format == ResultFormat.Csv)
            ResultCsv.WriteEstimates(result, options, output);
        else
            Renderer.For(format, output, options.Width).Write(ResultLayout.Of(result, options));
    }

    /// <summary>
    /// Writes each estimate's value in each draw or replicate as CSV, with the columns <c>draw</c> (from 1),
    /// <c>quantity</c>, <c>by</c>, <c>term</c>, <c>tau</c> and <c>value</c>. The value is empty where the draw gave none.
    /// </summary>
    public static void WriteDraws(EstimationResult result, TextWriter output, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(output);
        ResultCsv.WriteDraws(result, output, cancellationToken);
    }
}
