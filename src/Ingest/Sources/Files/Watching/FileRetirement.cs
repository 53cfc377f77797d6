using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Ingest.Sources.Files.Watching;

internal enum FileFate
{
    Gone,
    Kept,
    NotYet,
}

/// <summary>
/// Moves or deletes sealed files whose content the database holds, for every pipeline that wants it.
/// It keeps nothing between calls, so a crash only delays it.
/// </summary>
internal sealed class FileRetirement(
    FolderOptions options,
    Destination destination,
    string layoutFingerprint,
    ILogger log
)
{
    /// <summary>Another pipeline that is merely a little behind is not worth a line in the log.</summary>
    private const int QuietRetries = 3;

    /// <summary>More than this behind no record may be records that the header does not count.</summary>
    private const int MaxPlainFooterBytes = 64;

    /// <summary>Null if rows are removed on purpose.</summary>
    public RowlessSources? Rowless { get; init; }

    public bool Applies(KnownPath path) =>
        HasFailed(path) ? options.FailedFolder is not null : options.After != AfterLoad.Keep;

    public List<(PendingFile File, FileFate Fate)> Retire(
        List<(PendingFile File, KnownPath Path)> files,
        CancellationToken cancellation
    )
    {
        if (files.Count == 0)
        {
            return [];
        }

        var facts = destination
            .RunAsync((connection, token) => ReadFactsAsync(connection, files, token), cancellation)
            .Await();
        List<(PendingFile, FileFate)> fates = [];
        List<(Guid, Guid?)> freed = [];
        foreach (var (file, path) in files.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            var fate = Decide(file, path, facts);
            fates.Add((file, fate));
            if (fate == FileFate.Gone)
            {
                var keys = facts.Shares[file].Select(share => share.PathKey).Append(path.Seen.PathKey);
                freed.AddRange(keys.Select(key => (key, path.Seen.Stamp)));
            }
        }

        // What comes to these paths next is another file, even if it has the same records under a new header.
        destination
            .RunAsync((connection, token) => FileRegistry.ForgetPathsAsync(connection, freed, token), cancellation)
            .Await();
        return fates;
    }

    /// <summary>
    /// A cut or corrupt archive counts too: its readable start is loaded, but it may have more to give.
    /// </summary>
    private static bool HasFailed(KnownPath path) => path.State == SourceState.Failed || path.Problem is not null;

    private static string? FindLostRows(KnownPath path, Facts facts) =>
        facts.RowlessIds.Contains(path.ContentId ?? 0)
            ? "it was loaded before, and no row of it is left. To load it again, run 'ingest forget' on it"
            : null;

    private async Task<Facts> ReadFactsAsync(
        NpgsqlConnection connection,
        List<(PendingFile File, KnownPath Path)> files,
        CancellationToken cancellation
    )
    {
        var holdings = await FileLookup.ReadHoldingsAsync(connection, files.Select(each => each.Path), cancellation);
        var others = await WatchedFolders.ReadOthersAsync(connection, destination.Schema, cancellation);
        var shares = await FolderSharing.FindAsync(
            connection,
            files.ConvertAll(each => each.File),
            others,
            cancellation
        );
        var storedEarlier = files
            .Where(each => each.Path.ContentId != each.File.FreshSourceId)
            .Select(each => each.Path.ContentId ?? 0)
            .Where(id => holdings.GetValueOrDefault(id)?.RecordCount > 0);
        var rowless =
            options.After == AfterLoad.Delete && Rowless is not null
                ? await Rowless.FindAsync(connection, storedEarlier, cancellation)
                : [];
        return new Facts(holdings, others, shares, rowless);
    }

    private FileFate Decide(PendingFile file, KnownPath path, Facts facts)
    {
        if (facts.Others.Exists(other => options.IsPutAwayBy(other, file.Path)))
        {
            return FileFate.Kept;
        }

        var holding = facts.Holdings.GetValueOrDefault(path.ContentId ?? 0);
        if (!HasFailed(path) && holding is null)
        {
            return FileFate.NotYet;
        }

        var objection = HasFailed(path)
            ? null
            : FindGap(holding!) ?? FindOtherLayout(holding!) ?? FindLostRows(path, facts);
        if (objection is not null && options.FailedFolder is null)
        {
            log.FileKept(file.Path, objection);
            return FileFate.Kept;
        }

        var isSetAside = HasFailed(path) || objection is not null;
        var waiting = facts.Shares[file].FirstOrDefault(share => isSetAside ? share.Path is null : !IsStored(share));
        if (waiting is not null)
        {
            var complaint = $"waiting for {waiting.Schema}";
            if ((file.Retries >= QuietRetries || waiting.Path is not null) && file.IsNewComplaint(complaint))
            {
                log.FileWantedByOther(file.Path, waiting.Schema, WatchedFolders.Memory.TotalHours);
            }

            return FileFate.NotYet;
        }

        if (objection is not null && file.IsNewComplaint(objection))
        {
            log.FileSetAside(file.Path, objection);
        }

        return TakeAway(file, isSetAside ? options.FailedFolder : options.DoneFolder);
    }

    private bool IsStored(SharedFile share) =>
        share is { Path: { } path, Holding: { } holding } && !HasFailed(path) && FindGap(holding) is null;

    /// <summary>Why the database cannot stand in for the file; null if it can.</summary>
    private string? FindGap(Holding holding)
    {
        var mayHideRecords = holding is { RecordCount: 0, EndingBytes: > MaxPlainFooterBytes };
        if (holding.HasOnlyBadBytes || (mayHideRecords && options.After == AfterLoad.Delete))
        {
            return "no record of it was stored";
        }

        return options.After == AfterLoad.Delete && !holding.KeepsAllRejectedBytes
            ? "the database holds only the start of some of its rejects"
            : null;
    }

    private string? FindOtherLayout(Holding holding) =>
        options.After == AfterLoad.Delete && holding.LayoutFingerprint != layoutFingerprint
            ? "its rows were made by another version of the layout. To replace them, run 'ingest forget' on it and "
                + "load it again. If they are right, delete it yourself"
            : null;

    /// <param name="folder">Null to delete the file.</param>
    private FileFate TakeAway(PendingFile file, string? folder)
    {
        try
        {
            var below = Path.GetRelativePath(options.Root, file.Path);
            if (folder is null && FileMover.Delete(file.Path, file.Seal!))
            {
                log.FileDeleted(file.Path);
                return FileFate.Gone;
            }

            if (folder is not null && FileMover.Move(file.Path, Path.Join(folder, below), file.Seal!) is { } target)
            {
                log.FileMoved(file.Path, target);
                return FileFate.Gone;
            }

            file.BreakSeal();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            if (FileStatus.Of(file.Path) is not null && file.IsNewComplaint(failure.GetType().Name))
            {
                log.FileNotRetired(file.Path, failure.Message);
            }
        }

        return FileFate.NotYet;
    }

    /// <summary>What the database says of the files of one call.</summary>
    private sealed record Facts(
        Dictionary<long, Holding> Holdings,
        List<WatchedFolder> Others,
        ILookup<PendingFile, SharedFile> Shares,
        HashSet<long> RowlessIds
    );
}
