namespace Ingest.Sources.Files.Filtering;

/// <summary>Picks the files of a folder by their paths below it. It looks at no file.</summary>
internal sealed record FileFilter
{
    /// <summary>If there are any, a file must match one.</summary>
    public IReadOnlyList<FilePattern> Includes { get; init; } = [];

    public IReadOnlyList<FilePattern> Excludes { get; init; } = [];

    /// <summary>Takes <see cref="UnwantedNames"/> too.</summary>
    public bool TakesAllNames { get; init; }

    /// <summary>Full paths of folders to stay out of, such as the one that loaded files are moved to.</summary>
    public IReadOnlyList<string> SkippedFolders { get; init; } = [];

    /// <summary>Full paths of the worker's own files on the local disk, whose store leaves them out.</summary>
    public IReadOnlyList<string> SkippedFiles { get; init; } = [];

    /// <summary>Why a file or subfolder is left out, if it is. The folder that holds it must be taken.</summary>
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

        return isFolder && SkippedFolders.Contains(path) ? Omission.Own : Omission.None;
    }

    /// <summary>Whether a file is taken, and so is each folder on the way to it.</summary>
    public bool TakesFile(string root, string path)
    {
        return ObjectPaths.FoldersBetween(root, path).All(folder => Takes(folder, isFolder: true))
            && Takes(path, isFolder: false);

        bool Takes(string entry, bool isFolder) => OmissionOf(root, entry, isFolder) == Omission.None;
    }
}
