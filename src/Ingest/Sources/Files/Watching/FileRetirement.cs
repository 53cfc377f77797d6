using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Scheduling;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Ingest.Sources.Files.Watching;

/// <summary>
/// Moves or deletes sealed files whose content the database holds, for every pipeline that wants it.
/// It keeps nothing between calls, so a crash only delays it.
/// </summary>
internal sealed class FileRetirement(
    FolderOptions options,
    Destination destination,
    FolderSharing sharing,
    string layoutFingerprint,
    ILogger log
)
{
    /// <summary>Another pipeline that is merely a little behind is not worth a line in the log.</summary>
    private const int QuietRetries = 3;

    /// <summary>In a file without records, a longer footer may be records that the header does not count.</summary>
    private const int MaxPlainFooterBytes = 64;

    /// <summary>Null if rows are removed on purpose.</summary>
    public RowlessSources? Rowless { get; init; }

    /// <summary>Whether the options ask for a file in this state to be moved or deleted.</summary>
    public static bool Applies(FolderOptions options, KnownPath path) =>
        HasFailed(path) ? options.FailedFolder is not null : options.After != AfterLoad.Keep;

    public List<(PendingFile File, RetirementResult Result)> Retire(
        List<(PendingFile File, KnownPath Path)> files,
        CancellationToken cancellation
    )
    {
        var facts = destination.RunBlocking(
            (connection, token) => ReadFactsAsync(connection, files, token),
            cancellation
        );
        List<(PendingFile, RetirementResult)> results = [];
        List<(Guid, Guid?)> freed = [];
        foreach (var (file, path) in files.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            var result = Decide(file, path, facts);
            results.Add((file, result));
            if (result == RetirementResult.Gone)
            {
                var keys = facts.Shares[file].Select(share => share.PathKey).Append(path.Seen.PathKey);
                freed.AddRange(keys.Select(key => (key, path.Seen.Stamp)));
            }
        }

        // What comes to these paths next is another file, even if it has the same records under a new header.
        destination.RunBlocking(
            (connection, token) => FileRegistry.ForgetPathsAsync(connection, freed, token),
            cancellation
        );
        return results;
    }

    /// <summary>
    /// A cut or corrupt archive counts too: its readable start is loaded, but it may have more to give.
    /// </summary>
    private static bool HasFailed(KnownPath path) => path.State == SourceState.Failed || path.Problem is not null;

    private static string? FindLostRows(KnownPath path, LedgerFacts facts) =>
        facts.RowlessIds.Contains(path.ContentId ?? 0)
            ? "it was loaded before, and no row of it is left. To load it again, run 'ingest forget' on it"
            : null;

    private async Task<LedgerFacts> ReadFactsAsync(
        NpgsqlConnection connection,
        List<(PendingFile File, KnownPath Path)> files,
        CancellationToken cancellation
    )
    {
        var holdings = await FileLookup.ReadHoldingsAsync(connection, files.Select(each => each.Path), cancellation);
        var others = await sharing.ReadOthersAsync(connection, destination.Schema, cancellation);
        var pending = files.ConvertAll(each => each.File);
        var shares = await sharing.FindAsync(connection, pending, others, cancellation);
        var storedEarlier = files
            .Where(each => each.Path.ContentId != each.File.FreshSourceId)
            .Select(each => each.Path.ContentId ?? 0)
            .Where(id => holdings.GetValueOrDefault(id)?.RecordCount > 0);
        var rowless =
            options.After == AfterLoad.Delete && Rowless is not null
                ? await Rowless.FindAsync(connection, storedEarlier, cancellation)
                : [];
        return new LedgerFacts(holdings, others, shares, rowless);
    }

    private RetirementResult Decide(PendingFile file, KnownPath path, LedgerFacts facts)
    {
        if (facts.Others.Exists(other => options.IsPutAwayBy(other, file.Path)))
        {
            return RetirementResult.Kept;
        }

        var holding = facts.Holdings.GetValueOrDefault(path.ContentId ?? 0);
        if (!HasFailed(path) && holding is null)
        {
            return RetirementResult.NotYet;
        }

        var objection = HasFailed(path) ? null : FindObjection(path, holding!, facts);
        if (objection is not null && options.FailedFolder is null)
        {
            log.FileKept(file.Path, objection);
            return RetirementResult.Kept;
        }

        var isSetAside = HasFailed(path) || objection is not null;

        // Other pipelines must have stored a file that is done, and have finished with one that is set aside.
        var waiting = facts.Shares[file].FirstOrDefault(share => isSetAside ? share.Path is null : !IsStored(share));
        if (waiting is not null)
        {
            LogWaiting(file, waiting);
            return RetirementResult.NotYet;
        }

        if (objection is not null)
        {
            file.LogOnce(objection, () => log.FileSetAside(file.Path, objection));
        }

        return TakeAway(file, isSetAside ? options.FailedFolder : options.DoneFolder);
    }

    private void LogWaiting(PendingFile file, SharedFile share)
    {
        if (file.Retries >= QuietRetries || share.Path is not null)
        {
            var hours = WatchedFolders.Memory.TotalHours;
            file.LogOnce($"waiting for {share.Schema}", () => log.FileWantedByOther(file.Path, share.Schema, hours));
        }
    }

    /// <summary>Why a loaded file must not be taken away as done; null if it may.</summary>
    private string? FindObjection(KnownPath path, Holding holding, LedgerFacts facts) =>
        FindMissingContent(holding) ?? FindOtherLayout(holding) ?? FindLostRows(path, facts);

    private bool IsStored(SharedFile share) =>
        share is { Path: { } path, Holding: { } holding } && !HasFailed(path) && FindMissingContent(holding) is null;

    /// <summary>Why the database cannot stand in for the file; null if it can.</summary>
    private string? FindMissingContent(Holding holding)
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
    private RetirementResult TakeAway(PendingFile file, string? folder)
    {
        try
        {
            var isGone = folder is null ? TryDelete(file) : TryMove(file, folder);
            if (isGone)
            {
                return RetirementResult.Gone;
            }

            file.BreakSeal();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            if (options.Store.StatusOf(file.Path) is not null)
            {
                file.LogOnce(failure.GetType().Name, () => log.FileNotRetired(file.Path, failure.Message));
            }
        }

        return RetirementResult.NotYet;
    }

    private bool TryDelete(PendingFile file)
    {
        var isDeleted = options.Store.Delete(file.Path, file.Seal!);
        if (isDeleted)
        {
            log.FileDeleted(file.Path);
        }

        return isDeleted;
    }

    private bool TryMove(PendingFile file, string folder)
    {
        var wanted = Path.Join(folder, ObjectPaths.Below(options.Root, file.Path));
        if (options.Store.Move(file.Path, wanted, file.Seal!) is not { } target)
        {
            return false;
        }

        log.FileMoved(file.Path, target);
        return true;
    }

    /// <summary>What the database says of the files of one call.</summary>
    private sealed record LedgerFacts(
        Dictionary<long, Holding> Holdings,
        List<WatchedFolder> Others,
        ILookup<PendingFile, SharedFile> Shares,
        HashSet<long> RowlessIds
    );
}
