namespace Ogive.Estimators;

/// <summary>
/// Writes that appear whole or not at all, even when runs race or are killed. They rely on renaming alone, because locks
/// are unreliable on the network file systems of clusters and would outlive a dead node.
/// </summary>
internal static class AtomicFiles
{
    public static void Write(string path, ReadOnlySpan<byte> content)
    {
        var temporary = TemporaryBeside(path);
        try
        {
            WriteToDisk(temporary, content);
            File.Move(temporary, path, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    /// <summary>
    /// Creates a file together with its folder, unless the folder exists, and returns what the file holds. A folder cannot
    /// be renamed over one that has files, so among racing runs exactly one wins and all read its content.
    /// </summary>
    public static byte[] Claim(string folder, string name, ReadOnlySpan<byte> content)
    {
        if (!Directory.Exists(folder))
        {
            var temporary = Directory.CreateDirectory(TemporaryBeside(folder)).FullName;
            try
            {
                WriteToDisk(Path.Join(temporary, name), content);
                Directory.Move(temporary, folder);
            }
            catch (IOException) when (Directory.Exists(folder))
            {
                Directory.Delete(temporary, recursive: true);
            }
        }

        return File.ReadAllBytes(Path.Join(folder, name));
    }

    /// <summary>Creates the folder, and proves that files can be made in it.</summary>
    public static void RequireWritable(string folder)
    {
        Directory.CreateDirectory(folder);
        File.Create(TemporaryBeside(Path.Join(folder, "probe")), bufferSize: 0, FileOptions.DeleteOnClose).Dispose();
    }

    private static void WriteToDisk(string path, ReadOnlySpan<byte> content)
    {
        using var stream = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        stream.Write(content);
        stream.Flush(flushToDisk: true);
    }

    private static string TemporaryBeside(string path) =>
        Path.Join(Path.GetDirectoryName(path), $".ogive-{Path.GetRandomFileName()}.tmp");
}
