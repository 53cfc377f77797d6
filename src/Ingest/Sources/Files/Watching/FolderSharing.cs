using Ingest.Formats.Inputs.Recognising;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Scheduling;
using Ingest.Sources.Files.Stores;
using Npgsql;

namespace Ingest.Sources.Files.Watching;

/// <summary>Tells other pipelines which files this worker wants, and finds out which files they want.</summary>
/// <param name="ownPipelines">All of the worker's, as one that is slow to start cannot speak for itself yet.</param>
internal sealed class FolderSharing(
    IObjectStore store,
    Destination destination,
    IReadOnlyList<FolderPipeline> ownPipelines
)
{
    private static readonly TimeSpan AnnounceInterval = TimeSpan.FromMinutes(1);

    private TimeSpan _announceAt;

    /// <summary>Notes this worker's folders in the ledger, at the first call and then once a minute.</summary>
    public void AnnounceIfDue(TimeSpan now, CancellationToken cancellation)
    {
        if (now < _announceAt)
        {
            return;
        }

        List<WatchedFolder> folders = [.. ownPipelines.Select(Describe).OfType<WatchedFolder>()];
        destination.RunBlocking(
            (connection, token) => WatchedFolders.NoteAsync(connection, folders, token),
            cancellation
        );
        _announceAt = now + AnnounceInterval;
    }

    /// <summary>The folders of the pipelines that are neither this one nor load into this schema.</summary>
    public async Task<List<WatchedFolder>> ReadOthersAsync(
        NpgsqlConnection connection,
        string schema,
        CancellationToken cancellation
    )
    {
        var others = await WatchedFolders.ReadOthersAsync(connection, schema, cancellation);
        return others.FindAll(other => other.Schema != destination.Schema);
    }

    /// <summary>For each file, what the other pipelines that want it have made of it.</summary>
    public async Task<ILookup<PendingFile, SharedFile>> FindAsync(
        NpgsqlConnection connection,
        IReadOnlyList<PendingFile> files,
        List<WatchedFolder> others,
        CancellationToken cancellation
    )
    {
        var wanted = others.Count == 0 ? [] : FindWanted(files, others).Distinct().ToList();
        Guid[] keys = [.. wanted.Select(each => each.Key)];
        var paths = keys.Length == 0 ? [] : await FileLookup.FindPathsAsync(connection, keys, cancellation);
        var pathsByKey = paths.ToDictionary(path => path.Seen.PathKey);
        var holdings = await FileLookup.ReadHoldingsAsync(connection, paths, cancellation);
        HashSet<string> emptied = [];
        foreach (
            var schema in wanted.Where(each => pathsByKey.ContainsKey(each.Key)).Select(each => each.Schema).Distinct()
        )
        {
            if (await FilledTables.HasEmptiedAsync(connection, schema, cancellation))
            {
                emptied.Add(schema);
            }
        }

        return wanted.GroupBy(each => (each.File, each.Watcher)).ToLookup(places => places.Key.File, BestShareOf);

        // A failure in a format's schema may be that of another pipeline, which names the format's layout.
        SharedFile BestShareOf(IEnumerable<WantedFile> places) =>
            places.Skip(1).Select(ShareOf).FirstOrDefault(share => share.Path is { State: not SourceState.Failed })
            ?? ShareOf(places.First());

        SharedFile ShareOf(WantedFile each)
        {
            var path = pathsByKey.GetValueOrDefault(each.Key);
            var isFinished = path is { IsSettled: true } && path.Seen.Stamp == each.File.Status.Version;
            var hasRows = isFinished && !emptied.Contains(each.Schema);
            var holding = hasRows ? holdings.GetValueOrDefault(path!.ContentId ?? 0) : null;
            return new SharedFile(each.Schema, each.Key, isFinished ? path : null, holding);
        }
    }

    private static WatchedFolder? Describe(FolderPipeline pipeline)
    {
        var options = pipeline.Options;
        if (options.Store.FolderIdOf(options.Store.ResolveLinks(options.Root)) is not { } id)
        {
            return null;
        }

        return new WatchedFolder(pipeline.Schema, pipeline.LayoutName, id, options.Root)
        {
            Includes = [.. options.Filter.Includes.Select(pattern => pattern.ToString())],
            Excludes = [.. options.Filter.Excludes.Select(pattern => pattern.ToString())],
            TakesAllNames = options.Filter.TakesAllNames,
            SkippedFolders = [.. options.Filter.SkippedFolders],
        };
    }

    private static FileFilter FilterOf(WatchedFolder folder) =>
        new()
        {
            Includes = FilePattern.ParseAll(folder.Includes) ?? [],
            Excludes = FilePattern.ParseAll(folder.Excludes) ?? [],
            TakesAllNames = folder.TakesAllNames,
            SkippedFolders = folder.SkippedFolders,
        };

    /// <summary>Its own schema, and then those of the formats, if it gives each format a schema.</summary>
    private static string[] SchemasOf(WatchedFolder pipeline) =>
        pipeline is { Schema: Unrecognised.Name, LayoutName: Unrecognised.Name }
            ? [pipeline.Schema, .. KnownFormats.All.Select(format => format.Name)]
            : [pipeline.Schema];

    private IEnumerable<WantedFile> FindWanted(IReadOnlyList<PendingFile> files, List<WatchedFolder> others)
    {
        var watchers = others.ToLookup(folder => folder.FolderId);
        foreach (var neighbours in files.GroupBy(file => ObjectPaths.ParentOf(file.Path)!))
        {
            foreach (var (other, theirFolder) in FindWatchersOf(neighbours.Key, watchers))
            {
                var filter = FilterOf(other);
                foreach (var file in neighbours)
                {
                    var theirPath = Path.Join(theirFolder, Path.GetFileName(file.Path));
                    var isWanted = store.WouldList(other.Path, filter, theirPath);
                    foreach (var schema in isWanted ? SchemasOf(other) : [])
                    {
                        yield return new WantedFile(file, other.Schema, schema, PathKey.Of(schema, theirPath));
                    }
                }
            }
        }
    }

    /// <summary>The pipelines that watch a folder or one above it, each with the path that it knows it by.</summary>
    private IEnumerable<(WatchedFolder Watcher, string TheirPath)> FindWatchersOf(
        string folder,
        ILookup<Guid, WatchedFolder> watchers
    )
    {
        var resolved = store.ResolveLinks(folder);
        for (var above = resolved; above is not null; above = ObjectPaths.ParentOf(above))
        {
            foreach (var watcher in watchers[store.FolderIdOf(above) ?? Guid.Empty])
            {
                yield return (watcher, Path.Join(watcher.Path, ObjectPaths.Below(above, resolved)));
            }
        }
    }

    /// <param name="Watcher">The schema under which the other pipeline has noted its folder.</param>
    /// <param name="Schema">One in which it may have stored the file.</param>
    /// <param name="Key">Of the path by which the other pipeline knows the file.</param>
    private sealed record WantedFile(PendingFile File, string Watcher, string Schema, Guid Key);
}
