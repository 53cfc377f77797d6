using System.IO.Enumeration;

namespace Ingest.Sources.Files;

/// <summary>Lists the files below a folder. Links to files count; links to folders are not followed, as they may lead anywhere.</summary>
internal static class FolderScan
{
    private static readonly EnumerationOptions EveryEntry = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    /// <param name="onUnreadable">Told of each folder that cannot be listed. The others still are.</param>
    public static IEnumerable<(string Path, FileStatus Status)> Files(string root, FileFilter filter, Action<string, Exception> onUnreadable)
    {
        var folders = new Queue<string>([root]);
        while (folders.TryDequeue(out var folder))
        {
            foreach (var (name, isFolder) in List(folder, root, onUnreadable))
            {
                var path = Path.Join(folder, name);
                if (isFolder)
                {
                    if (filter.TakesFolder(root, path))
                    {
                        folders.Enqueue(path);
                    }
                }
                else if (filter.TakesName(root, path) && FileStatus.Of(path) is { IsRegular: true } status)
                {
                    yield return (path, status);
                }
            }
        }
    }

    private static List<(string Name, bool IsFolder)> List(string folder, string root, Action<string, Exception> onUnreadable)
    {
        try
        {
            var entries = RawPaths.IsEscaped(folder) ? null : new FileSystemEnumerable<(string Name, bool IsFolder)>(folder, Describe, EveryEntry).ToList();
            if (entries is null || (OperatingSystem.IsLinux() && entries.Exists(entry => entry.Name.Contains(RawPaths.Undecodable))))
            {
                entries = RawPaths.List(folder);
            }

            entries.Sort((left, right) => string.CompareOrdinal(left.Name, right.Name));
            return entries;
        }
        catch (DirectoryNotFoundException) when (folder != root)
        {
            return [];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            onUnreadable(folder, failure);
            return [];
        }
    }

    private static (string, bool) Describe(ref FileSystemEntry entry) =>
        (entry.FileName.ToString(), entry.IsDirectory && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint));
}
