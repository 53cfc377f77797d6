namespace Ingest.Sources.Files.Filtering;

/// <summary>
/// Takes full paths apart as text alone. <see cref="Path"/> would turn <c>s3://bucket</c> into a path on the disk.
/// </summary>
internal static class ObjectPaths
{
    /// <summary>The rest of a path that starts with the folder; empty for the folder itself.</summary>
    public static string Below(string folder, string path) => path[folder.Length..].TrimStart('/');

    /// <summary>The folder that holds the path; null for the top of a store.</summary>
    public static string? ParentOf(string path)
    {
        var slash = path.LastIndexOf('/');
        if (slash < 0 || path == "/" || path.AsSpan(0, slash).EndsWith(":/", StringComparison.Ordinal))
        {
            return null;
        }

        return slash == 0 ? "/" : path[..slash];
    }

    /// <summary>The folders between a root and a path below it, from the innermost outwards.</summary>
    public static IEnumerable<string> FoldersBetween(string root, string path)
    {
        for (var folder = ParentOf(path); folder?.Length > root.Length; folder = ParentOf(folder))
        {
            yield return folder;
        }
    }
}
