using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Writes data, and what is known of it.</summary>
public static class DataWriter
{
    /// <summary>Writes simulated data as CSV, with every digit, so that reading it back gives the same table.</summary>
    public static void WriteCsv(SimulatedData data, TextWriter output, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(output);
        var csv = new CsvWriter(output);
        csv.Header(data.Table.Columns.Select(column => column.Name));
        var columns = data.Table.Columns.Select(column => column.Numbers).ToArray();
        for (var row = 0; row < data.Table.RowCount; row++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            foreach (var column in columns)
                csv.Number(column.Span[row]);
            csv.EndRow();
        }
    }

    /// <summary>Writes each column's type, missing values, range and levels.</summary>
    public static void WriteDescription(Table table, ResultFormat format, TextWriter output, WriteOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(table);
        ArgumentNullException.ThrowIfNull(output);
        options ??= new WriteOptions();
        if (format == ResultFormat.Json)
            DescriptionJson.Write(table, options, output);
        else if (format == ResultFormat.Csv)
            DescriptionCsv.Write(table, output);
        else
            Renderer.For(format, output, options.Width).Write(DataLayout.Description(table, options.File));
    }

    /// <summary>Writes a simulation's model and its true coefficients at five quantiles, as plain text.</summary>
    internal static void WriteTruth(SimulatedData data, TextWriter output) =>
        new TextRenderer(output, new WriteOptions().Width).Write(data.IsRoy ? [MarginalLayout.Truth(data)]
            : data.Formula == WageModel.Formula ? WageTruthLayout.Of(data) : DataLayout.Truth(data));
}
