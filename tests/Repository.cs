namespace Ogive.Tests;

/// <summary>Finds the project's files, and the research data that may lie beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string SharedFolder { get; } = Path.GetFullPath(Path.Combine(Root, "..", "shared"));

    /// <summary>The path of a file under <c>../shared</c>. Skips the calling test when it is not there.</summary>
    public static string Shared(string relativePath)
    {
        var path = Path.Combine(SharedFolder, relativePath);
        Skip.IfNot(Path.Exists(path), $"../shared/{relativePath} is not here.");
        return path;
    }

    private static string FindRoot()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "Perf.sln")))
                return folder.FullName;
        }

        throw new InvalidOperationException("The tests must run inside the repository.");
    }
}
