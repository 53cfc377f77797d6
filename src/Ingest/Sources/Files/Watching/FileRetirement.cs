using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Watching;

internal enum FileFate
{
    Gone,
    Kept,
    NotYet,
}

/// <summary>Moves or deletes quiet files that the ledger has as finished. The ledger is all it goes by, so a crash only delays it.</summary>
internal sealed class FileRetirement(FolderOptions options, Destination destination, ILogger log)
{
    public bool Applies(KnownPath path) => HasFailed(path) ? options.FailedFolder is not null : options.After != AfterLoad.Keep;

    public List<(PendingFile File, FileFate Fate)> Retire(List<(PendingFile File, KnownPath Path)> files, CancellationToken cancellation)
    {
        if (files.Count == 0)
        {
            return [];
        }

        long[] ids = [.. files.Select(each => each.Path.ContentId).OfType<long>()];
        var holdings = destination.RunAsync((connection, token) => FileLookup.ReadHoldingsAsync(connection, ids, token), cancellation)
            .Await()
            .ToDictionary(holding => holding.SourceId);
        List<(PendingFile, FileFate)> fates = [];
        List<(Guid, Guid?)> freed = [];
        foreach (var (file, path) in files.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            var (_, isLoaded, keepsAll) = holdings.GetValueOrDefault(path.ContentId ?? 0);
            var fate = HasFailed(path) || isLoaded ? Retire(file, HasFailed(path), keepsAll) : FileFate.NotYet;
            fates.Add((file, fate));
            if (fate == FileFate.Gone)
            {
                freed.Add((path.Seen.PathKey, path.Seen.Stamp));
            }
        }

        // What comes to these paths next is another file, even if it has the same records under a new header.
        destination.RunAsync((connection, token) => FileRegistry.ForgetPathsAsync(connection, freed, token), cancellation).Await();
        return fates;
    }

    /// <summary>A cut or corrupt archive counts too: its readable start is loaded, but the file may have more to give.</summary>
    private static bool HasFailed(KnownPath path) => path.State == SourceState.Failed || path.Problem is not null;

    private FileFate Retire(PendingFile file, bool hasFailed, bool keepsAllRejectedBytes)
    {
        var isOnlyCopy = !hasFailed && options.After == AfterLoad.Delete && !keepsAllRejectedBytes;
        if (isOnlyCopy && options.FailedFolder is null)
        {
            log.FileKept(file.Path);
            return FileFate.Kept;
        }

        try
        {
            if (OpenWriters.Exist(file.Path) || FileStatus.Of(file.Path)?.Stamp != file.Status.Stamp)
            {
                return FileFate.NotYet;
            }

            if ((hasFailed || isOnlyCopy ? options.FailedFolder : options.After == AfterLoad.Move ? options.DoneFolder : null) is { } folder)
            {
                var target = FileMover.Move(file.Path, Path.Join(folder, Path.GetRelativePath(options.Root, file.Path)));
                log.FileMoved(file.Path, target);
            }
            else
            {
                RawPaths.Delete(file.Path);
                log.FileDeleted(file.Path);
            }

            return FileFate.Gone;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            if (FileStatus.Of(file.Path) is not null && file.LastComplaint != failure.Message)
            {
                file.LastComplaint = failure.Message;
                log.FileNotRetired(file.Path, failure.Message);
            }

            return FileFate.NotYet;
        }
    }
}
