using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Watching;

/// <param name="Root">A full path in the store, with no separator at its end.</param>
/// <param name="QuietTime">A file that has not changed for this long is complete.</param>
/// <param name="ScanInterval">
/// The least time between scans. A folder that takes long to scan is scanned less often.
/// </param>
internal sealed record FolderOptions(IObjectStore Store, string Root, TimeSpan QuietTime, TimeSpan ScanInterval)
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
    public FolderOptions SharedWith(IEnumerable<FolderOptions> pipelines, IReadOnlyList<string> ownFiles)
    {
        var takesFilesAway = After != AfterLoad.Keep || FailedFolder is not null;
        var overlapping = pipelines.Where(other => takesFilesAway && Overlaps(other.Root));
        var theirFolders = overlapping.SelectMany(other => other.Filter.SkippedFolders);
        string[] skipped = [.. Filter.SkippedFolders.Union(theirFolders)];
        return this with { Filter = Filter with { SkippedFolders = skipped, SkippedFiles = ownFiles } };
    }

    /// <summary>Whether a file lies where a pipeline that shares this folder has put it away.</summary>
    public bool IsPutAwayBy(WatchedFolder other, string path) =>
        other.SkippedFolders.Any(folder => Contains(folder, ObjectPaths.ParentOf(path)!) && !Contains(folder, Root))
        && Overlaps(other.Path);

    /// <summary>Whether both watch one folder with the same patterns.</summary>
    public bool TakesSameFilesAs(FolderOptions other) =>
        Store.AreSame(Root, other.Root)
        && TextsOf(Filter.Includes).SetEquals(TextsOf(other.Filter.Includes))
        && TextsOf(Filter.Excludes).SetEquals(TextsOf(other.Filter.Excludes));

    private static HashSet<string> TextsOf(IEnumerable<FilePattern> patterns) =>
        [.. patterns.Select(pattern => pattern.ToString())];

    private bool Contains(string outerFolder, string innerFolder)
    {
        var inner = Path.Join(Store.ResolveLinks(innerFolder), "/");
        var outer = Path.Join(Store.ResolveLinks(outerFolder), "/");
        return inner.StartsWith(outer, StringComparison.Ordinal);
    }

    private bool Overlaps(string otherRoot) => Contains(Root, otherRoot) || Contains(otherRoot, Root);
}
