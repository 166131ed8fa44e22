using Ogive.Data;

namespace Ogive.Reporting;

internal static class DescriptionCsv
{
    public static void Write(Table table, TextWriter output)
    {
        var csv = new CsvWriter(output);
        csv.Header(["name", "type", .. DescriptionFields.All.Select(field => field.Name), "problem"]);
        foreach (var column in table.Describe())
        {
            csv.Text(column.Name);
            csv.Text(Choices.Name(column.Type));
            foreach (var field in DescriptionFields.All)
                csv.Number(field.Of(column));
            csv.Text(column.Problem);
            csv.EndRow();
        }
    }
}
