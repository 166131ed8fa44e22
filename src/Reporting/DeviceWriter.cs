using Ogive.Estimators;

namespace Ogive.Reporting;

/// <summary>Writes the devices found, and why any is unusable.</summary>
internal static class DeviceWriter
{
    public static void Write(IReadOnlyList<DeviceInfo> devices, ResultFormat format, TextWriter output, int width)
    {
        if (format == ResultFormat.Json)
            WriteJson(devices, output);
        else if (format == ResultFormat.Csv)
            WriteCsv(devices, new CsvWriter(output));
        else
            Renderer.For(format, output, width).Write(Layout(devices));
    }

    private static void WriteJson(IReadOnlyList<DeviceInfo> devices, TextWriter output) =>
        JsonWriting.WriteDocument(output, "devices", json => json.WriteObjects("devices", devices, found =>
        {
            json.WriteString("device", Choices.Name(found.Device));
            json.WriteString("name", found.Name);
            json.WriteNumberOrNull("memory_bytes", found.MemoryBytes);
            json.WriteString("problem", found.Problem);
        }));

    private static void WriteCsv(IReadOnlyList<DeviceInfo> devices, CsvWriter csv)
    {
        csv.Header(["device", "name", "memory_bytes", "problem"]);
        foreach (var found in devices)
        {
            csv.Text(Choices.Name(found.Device));
            csv.Text(found.Name);
            csv.Number(found.MemoryBytes);
            csv.Text(found.Problem);
            csv.EndRow();
        }
    }

    private static IEnumerable<Block> Layout(IReadOnlyList<DeviceInfo> devices)
    {
        yield return new Grid(
            "Devices",
            [new("Device", CellKind.Text), new("Name", CellKind.Text), new("Memory, GB"), new("Usable", CellKind.Text)],
            [[.. devices.Select(found => new GridRow(
            [
                Choices.Name(found.Device), found.Name ?? "none found",
                found.MemoryBytes is { } bytes ? Numbers.Brief(Math.Round((double)bytes / (1 << 30), 1)) : "",
                found.Problem is null ? "yes" : "no",
            ]))]]);
        List<string> problems = [.. devices.Where(found => found.Problem is not null)
            .Select(found => $"{found.Name ?? Choices.Name(found.Device)}: {found.Problem}.")];
        if (problems.Count > 0)
            yield return new Notes(problems);
    }
}
