using System.IO.Enumeration;
using Ingest.Sinks.Embedded;
using Ingest.Sources.Files.Filtering;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>
/// Finds the files below a folder. Links to files count; links to folders are not followed, as they may lead anywhere.
/// Beyond what the filter says, it leaves out the worker's own files under any name, and definitions of records.
/// </summary>
internal sealed class FolderScan(string root, FileFilter filter)
{
    private static readonly EnumerationOptions EveryEntry = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    /// <inheritdoc cref="IObjectStore.List"/>
    public IEnumerable<(string Path, ObjectStatus Status)> List(
        Action<string, Exception> onUnreadable,
        PatternTally? tally
    )
    {
        var ownFiles = filter.SkippedFiles.Select(path => (Path: path, FileStatus.Of(path)?.Node)).ToList();
        var folders = new Queue<string>([root]);
        while (folders.TryDequeue(out var folder))
        {
            foreach (var (name, isFolder) in ListEntries(folder, onUnreadable))
            {
                var path = Path.Join(folder, name);
                var omission = OmissionOf(path, isFolder);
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
                    yield return (path, status.ToObjectStatus());
                }
            }
        }

        // Comparing nodes first spares most files another look at the disk.
        bool IsInput(string path, FileStatus status) =>
            !ownFiles.Exists(own => own.Node == status.Node && FileStatus.AreSameFile(own.Path, path))
            && !IsDefinition(path);
    }

    public bool WouldList(string path) =>
        filter.TakesFile(root, path)
        && !ObjectPaths.FoldersBetween(root, path).Any(folder => IsOwn(folder, isFolder: true))
        && !IsOwn(path, isFolder: false)
        && !filter.SkippedFiles.Any(own => FileStatus.AreSameFile(own, path))
        && !IsDefinition(path);

    private static List<(string Name, bool IsFolder)> ReadEntries(string folder)
    {
        if (RawPaths.IsEscaped(folder))
        {
            return RawPaths.List(folder);
        }

        var entries = new FileSystemEnumerable<(string Name, bool IsFolder)>(folder, Describe, EveryEntry).ToList();
        var hasRawNames = entries.Exists(entry => entry.Name.Contains(RawPaths.Undecodable));
        return hasRawNames && OperatingSystem.IsLinux() ? RawPaths.List(folder) : entries;
    }

    private static (string, bool) Describe(ref FileSystemEntry entry) =>
        (entry.FileName.ToString(), entry.IsDirectory && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint));

    private Omission OmissionOf(string path, bool isFolder)
    {
        var omission = filter.OmissionOf(root, path, isFolder);
        return omission == Omission.None && IsOwn(path, isFolder) ? Omission.Own : omission;
    }

    /// <summary>Loading the embedded server's files would feed on itself, and moving them would destroy it.</summary>
    private bool IsOwn(string path, bool isFolder)
    {
        var isSkipped = isFolder && filter.SkippedFolders.Any(folder => FileStatus.AreSameFile(folder, path));
        return isSkipped || DataFolder.Owns(path);
    }

    private bool IsDefinition(string path) => !filter.TakesAllNames && DefinitionFiles.IsOne(path);

    private List<(string Name, bool IsFolder)> ListEntries(string folder, Action<string, Exception> onUnreadable)
    {
        try
        {
            var entries = ReadEntries(folder);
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
}
