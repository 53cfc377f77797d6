using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Watching;

internal enum AfterLoad
{
    Keep,
    Move,
    Delete,
}

/// <param name="Root">A full path, with no separator at its end.</param>
/// <param name="QuietTime">A file that has not changed for this long is complete.</param>
/// <param name="ScanInterval">
/// The least time between scans. A folder that takes long to scan is scanned less often.
/// </param>
internal sealed record FolderOptions(string Root, TimeSpan QuietTime, TimeSpan ScanInterval)
{
    public FileFilter Filter { get; init; } = new();

    public bool UsesEvents { get; init; } = true;

    public AfterLoad After { get; init; }

    public string? DoneFolder { get; init; }

    public string? FailedFolder { get; init; }

    /// <summary>
    /// These options in a worker with other pipelines. Where two of them take files away from one folder, each stays
    /// out of the folders that the other puts them in.
    /// </summary>
    public FolderOptions Beside(IEnumerable<FolderOptions> pipelines, IReadOnlyList<string> ownFiles)
    {
        var takesFilesAway = After != AfterLoad.Keep || FailedFolder is not null;
        var rivals = pipelines.Where(other => takesFilesAway && Overlaps(other.Root));
        string[] skipped = [.. Filter.SkippedFolders.Union(rivals.SelectMany(other => other.Filter.SkippedFolders))];
        return this with { Filter = Filter with { SkippedFolders = skipped, SkippedFiles = ownFiles } };
    }

    /// <summary>Whether a file lies where a pipeline that shares this folder has put it away.</summary>
    public bool IsPutAwayBy(WatchedFolder other, string path) =>
        other.SkippedFolders.Any(folder => Holds(folder, Path.GetDirectoryName(path)!) && !Holds(folder, Root))
        && Overlaps(other.Path);

    /// <summary>Whether both watch one folder with the same patterns.</summary>
    public bool TakesSameFilesAs(FolderOptions other) =>
        FileStatus.AreOne(Root, other.Root)
        && TextsOf(Filter.Includes).SetEquals(TextsOf(other.Filter.Includes))
        && TextsOf(Filter.Excludes).SetEquals(TextsOf(other.Filter.Excludes));

    private static HashSet<string> TextsOf(IEnumerable<FilePattern> patterns) =>
        [.. patterns.Select(pattern => pattern.ToString())];

    private static bool Holds(string folder, string other) =>
        Path.Join(RawPaths.Resolve(other), "/")
            .StartsWith(Path.Join(RawPaths.Resolve(folder), "/"), StringComparison.Ordinal);

    private bool Overlaps(string otherRoot) => Holds(Root, otherRoot) || Holds(otherRoot, Root);
}
