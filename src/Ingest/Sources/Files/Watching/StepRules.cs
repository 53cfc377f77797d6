using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Scheduling;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Watching;

/// <summary>Chooses a file's next step, from what the watcher has seen and what the ledger has of its path.</summary>
internal sealed class StepRules(FolderOptions options, DedupeRule dedupe)
{
    public FileStep Choose(PendingFile file, KnownPath? path)
    {
        if (path is null || !IsStored(file, path))
        {
            return FileStep.Read;
        }

        if (!path.IsSettled)
        {
            if (!IsComplete(file))
            {
                return FileStep.AwaitQuiet;
            }

            return IsMerelyKeptOpen(file) ? FileStep.AwaitWriter : FileStep.Read;
        }

        if (!FileRetirement.Applies(options, path))
        {
            return FileStep.Finish;
        }

        if (!IsQuiet(file))
        {
            return FileStep.AwaitQuiet;
        }

        return file.Seal is null ? FileStep.Read : FileStep.Retire;
    }

    public FileRequest RequestFor(PendingFile file, KnownPath? path) =>
        new(options.Store, file.Path, IsComplete(file))
        {
            WrittenEnd = file.LastReport?.WrittenEnd,
            Sealing = SealingFor(file, path),
            Recognition = file.Recognition,
        };

    private Sealing SealingFor(PendingFile file, KnownPath? path)
    {
        var isToRetire = path is not null && FileRetirement.Applies(options, path);
        var needsSeal = IsQuiet(file) && (isToRetire || file.HadWriter);
        if (!needsSeal)
        {
            return Sealing.None;
        }

        return file.HadBrokenSeal ? Sealing.ByContent : Sealing.ByVersion;
    }

    /// <summary>Time spent waiting for the database does not count, as nobody looked at the file then.</summary>
    private bool IsQuiet(PendingFile file) => file.SeenAt >= file.UnchangedSince + options.QuietTime;

    private bool IsComplete(PendingFile file) => IsQuiet(file) || file.LooksComplete;

    /// <summary>
    /// With no room left to fill, a file can gain records only by growing. It is read again once it is closed.
    /// </summary>
    private bool IsMerelyKeptOpen(PendingFile file)
    {
        try
        {
            return file is { HadWriter: true, LastReport: { WrittenEnd: null, TrailingZeroBytes: 0 } }
                && options.Store.FindWriters(file.Path) == WriterPresence.Some;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>
    /// A file that failed is tried once by each new worker, whose layout or settings may be the ones that fit.
    /// </summary>
    private bool IsStored(PendingFile file, KnownPath path)
    {
        if (path.Seen.Stamp != file.Status.Version)
        {
            return false;
        }

        return path.State switch
        {
            SourceState.Loaded => true,
            SourceState.Duplicate => dedupe == DedupeRule.Content,
            SourceState.Failed => file.LastReport?.Result == FileResult.Failed,
            _ => false,
        };
    }
}
