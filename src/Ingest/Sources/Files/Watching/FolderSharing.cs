using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sources.Files.Loading;
using Npgsql;

namespace Ingest.Sources.Files.Watching;

/// <summary>A pipeline of this worker that watches a folder.</summary>
internal sealed record FolderPipeline(string Schema, string LayoutName, FolderOptions Options);

/// <summary>What another pipeline has made of a file that it wants too.</summary>
/// <param name="Path">Null unless that pipeline has finished with the file as it is now.</param>
/// <param name="Holding">Null unless the file's records are in its tables.</param>
internal sealed record SharedFile(string Schema, Guid PathKey, KnownPath? Path, Holding? Holding);

/// <summary>Tells other pipelines which files this worker wants, and finds out which files they want.</summary>
/// <param name="ownPipelines">All of the worker's, as one that is slow to start cannot speak for itself yet.</param>
internal sealed class FolderSharing(Destination destination, IReadOnlyList<FolderPipeline> ownPipelines)
{
    public static readonly TimeSpan NoteInterval = TimeSpan.FromMinutes(1);

    public void Note(CancellationToken cancellation)
    {
        List<WatchedFolder> folders = [.. ownPipelines.Select(Describe).OfType<WatchedFolder>()];
        destination
            .RunAsync((connection, token) => WatchedFolders.NoteAsync(connection, folders, token), cancellation)
            .Await();
    }

    public static async Task<ILookup<PendingFile, SharedFile>> FindAsync(
        NpgsqlConnection connection,
        IReadOnlyList<PendingFile> files,
        List<WatchedFolder> others,
        CancellationToken cancellation
    )
    {
        var wanted = others.Count == 0 ? [] : FindWanted(files, others).Distinct().ToList();
        Guid[] keys = [.. wanted.Select(each => each.PathKey)];
        var paths = keys.Length == 0 ? [] : await FileLookup.FindPathsAsync(connection, keys, cancellation);
        var pathsByKey = paths.ToDictionary(path => path.Seen.PathKey);
        var holdings = await FileLookup.ReadHoldingsAsync(connection, paths, cancellation);
        HashSet<string> emptied = [];
        foreach (var schema in wanted.Select(each => each.Schema).Distinct())
        {
            if (await FilledTables.HasEmptiedAsync(connection, schema, cancellation))
            {
                emptied.Add(schema);
            }
        }

        return wanted.ToLookup(
            each => each.File,
            each =>
            {
                var path = pathsByKey.GetValueOrDefault(each.PathKey);
                var isFinished = path is { IsSettled: true } && path.Seen.Stamp == each.File.Status.Stamp;
                var hasRows = isFinished && !emptied.Contains(each.Schema);
                var holding = hasRows ? holdings.GetValueOrDefault(path!.ContentId ?? 0) : null;
                return new SharedFile(each.Schema, each.PathKey, isFinished ? path : null, holding);
            }
        );
    }

    private static WatchedFolder? Describe(FolderPipeline pipeline)
    {
        var (root, filter) = (pipeline.Options.Root, pipeline.Options.Filter);
        return FileStatus.FolderIdOf(RawPaths.Resolve(root)) is { } id
            ? new WatchedFolder(pipeline.Schema, pipeline.LayoutName, id, root)
            {
                Includes = [.. filter.Includes.Select(pattern => pattern.ToString())],
                Excludes = [.. filter.Excludes.Select(pattern => pattern.ToString())],
                TakesAllNames = filter.TakesAllNames,
                SkippedFolders = [.. filter.SkippedFolders],
            }
            : null;
    }

    private static FileFilter FilterOf(WatchedFolder folder) =>
        new()
        {
            Includes = FilePattern.ParseAll(folder.Includes) ?? [],
            Excludes = FilePattern.ParseAll(folder.Excludes) ?? [],
            TakesAllNames = folder.TakesAllNames,
            SkippedFolders = folder.SkippedFolders,
        };

    private static IEnumerable<(PendingFile File, string Schema, Guid PathKey)> FindWanted(
        IReadOnlyList<PendingFile> files,
        List<WatchedFolder> others
    )
    {
        var watchers = others.ToLookup(folder => folder.FolderId);
        foreach (var neighbours in files.GroupBy(file => Path.GetDirectoryName(file.Path)!))
        {
            var folder = RawPaths.Resolve(neighbours.Key);
            for (var above = folder; above is not null; above = Path.GetDirectoryName(above))
            {
                foreach (var other in watchers[FileStatus.FolderIdOf(above) ?? Guid.Empty])
                {
                    var filter = FilterOf(other);
                    var theirFolder = Path.GetFullPath(Path.GetRelativePath(above, folder), other.Path);
                    foreach (var file in neighbours)
                    {
                        var theirPath = Path.Join(theirFolder, Path.GetFileName(file.Path));
                        if (filter.TakesFile(other.Path, theirPath))
                        {
                            yield return (file, other.Schema, OpenFile.PathKey(other.Schema, theirPath));
                        }
                    }
                }
            }
        }
    }
}
