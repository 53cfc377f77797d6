using Ingest.Sinks.Embedded;

namespace Ingest.Sources.Files;

/// <summary>Picks the files of a folder by their paths below it.</summary>
internal sealed record FileFilter
{
    /// <summary>If there are any, a file must match one.</summary>
    public IReadOnlyList<FilePattern> Includes { get; init; } = [];

    public IReadOnlyList<FilePattern> Excludes { get; init; } = [];

    /// <summary>Takes <see cref="UnwantedNames"/> too.</summary>
    public bool TakesAllNames { get; init; }

    /// <summary>Full paths of folders to stay out of, such as the one that loaded files are moved to.</summary>
    public IReadOnlyList<string> SkippedFolders { get; init; } = [];

    /// <summary>Full paths of the worker's own files, which are left out by whatever path they are found.</summary>
    public IReadOnlyList<string> SkippedFiles { get; init; } = [];

    public static bool IsTemporary(ReadOnlySpan<char> name) => UnwantedNames.IsTemporary(name);

    /// <summary>
    /// Why the patterns and names leave a file out, if they do. Its folder must be one that is taken.
    /// </summary>
    public Omission OmissionOf(string root, string path, bool isFolder)
    {
        if (Excludes.Any(pattern => pattern.Matches(root, path)))
        {
            return Omission.Excluded;
        }

        if (!isFolder && Includes.Count > 0 && !Includes.Any(pattern => pattern.Matches(root, path)))
        {
            return Omission.NotIncluded;
        }

        if (!TakesAllNames && UnwantedNames.Has(Path.GetFileName(path.AsSpan())))
        {
            return Omission.UnwantedName;
        }

        // Loading the embedded server's files would feed on itself, and moving them would destroy it.
        var isSkipped = isFolder && SkippedFolders.Any(folder => FileStatus.AreOne(folder, path));
        return isSkipped || DataFolder.Owns(path) ? Omission.Own : Omission.None;
    }

    /// <summary>For a regular file, as it may be opened.</summary>
    public bool IsDefinition(string path) => !TakesAllNames && UnwantedNames.IsDefinition(path);

    public bool TakesFile(string root, string path)
    {
        var folder = path;
        while ((folder = Path.GetDirectoryName(folder))?.Length > root.Length)
        {
            if (OmissionOf(root, folder, isFolder: true) != Omission.None)
            {
                return false;
            }
        }

        return OmissionOf(root, path, isFolder: false) == Omission.None
            && !SkippedFiles.Any(own => FileStatus.AreOne(own, path))
            && !IsDefinition(path);
    }
}

internal enum Omission
{
    None,
    Excluded,
    NotIncluded,
    UnwantedName,

    /// <summary>It is the worker's own.</summary>
    Own,
}
