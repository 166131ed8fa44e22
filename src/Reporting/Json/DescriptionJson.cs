using System.Text.Json;
using Ogive.Data;

namespace Ogive.Reporting;

internal static class DescriptionJson
{
    public static void Write(Table table, WriteOptions source, TextWriter output) =>
        JsonWriting.WriteDocument(output, "describe", json => WriteBody(json, table, source));

    private static void WriteBody(Utf8JsonWriter json, Table table, WriteOptions source)
    {
        json.WriteStartObject("specification");
        SpecificationJson.WriteSource(json, source);
        json.WriteEndObject();
        json.WriteNumber("rows", table.RowCount);
        json.WriteObjects("columns", table.Describe(), column =>
        {
            json.WriteString("name", column.Name);
            json.WriteString("type", Choices.Name(column.Type));
            foreach (var field in DescriptionFields.All)
                json.WriteNumberOrNull(field.Name, field.Of(column));
            json.WriteStrings("levels", column.Levels);
            json.WriteString("problem", column.Problem);
        });
        json.WriteStrings("warnings", table.Warnings);
    }
}
