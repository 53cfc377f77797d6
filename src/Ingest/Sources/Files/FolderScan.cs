using System.IO.Enumeration;

namespace Ingest.Sources.Files;

/// <summary>
/// Lists the files below a folder. Links to files count; links to folders are not followed, as they may lead anywhere.
/// </summary>
internal static class FolderScan
{
    private static readonly EnumerationOptions EveryEntry = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    /// <param name="onUnreadable">Told of each folder that cannot be listed. The others still are.</param>
    /// <param name="tally">Told of each file and subfolder, taken or not.</param>
    public static IEnumerable<(string Path, FileStatus Status)> Files(
        string root,
        FileFilter filter,
        Action<string, Exception> onUnreadable,
        PatternTally? tally = null
    )
    {
        var ownFiles = filter.SkippedFiles.Select(path => (Path: path, FileStatus.Of(path)?.Node)).ToList();
        var folders = new Queue<string>([root]);
        while (folders.TryDequeue(out var folder))
        {
            foreach (var (name, isFolder) in List(folder, root, onUnreadable))
            {
                var path = Path.Join(folder, name);
                var omission = filter.OmissionOf(root, path, isFolder);
                tally?.Count(root, path, isFolder, omission);
                if (omission != Omission.None)
                {
                    continue;
                }

                if (isFolder)
                {
                    folders.Enqueue(path);
                }
                else if (FileStatus.Of(path) is { IsRegular: true } status && IsInput(path, status))
                {
                    yield return (path, status);
                }
            }
        }

        // Comparing nodes first spares most files another look at the disk.
        bool IsInput(string path, FileStatus status) =>
            !ownFiles.Exists(own => own.Node == status.Node && FileStatus.AreOne(own.Path, path))
            && !filter.IsDefinition(path);
    }

    private static List<(string Name, bool IsFolder)> List(
        string folder,
        string root,
        Action<string, Exception> onUnreadable
    )
    {
        try
        {
            var entries = RawPaths.IsEscaped(folder)
                ? null
                : new FileSystemEnumerable<(string Name, bool IsFolder)>(folder, Describe, EveryEntry).ToList();
            if (
                entries is null
                || (OperatingSystem.IsLinux() && entries.Exists(entry => entry.Name.Contains(RawPaths.Undecodable)))
            )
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
