using System.Collections.Concurrent;
using Ingest.Output;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Writing;
using Ingest.Sources.Files.Loading;

namespace Ingest.Sources.Files.Watching;

/// <param name="WorkerPipelines">All that watch a folder in this worker, this one among them.</param>
internal sealed record FolderSetup(
    FolderOptions Options,
    FileLoadOptions LoadOptions,
    TableSet Tables,
    IReadOnlyList<FolderPipeline> WorkerPipelines
)
{
    public bool AllowsMissingRows { get; init; }
}

/// <summary>
/// Takes each file that is due one step further: reads it, waits for it to be quiet, or retires it. What is finished it
/// learns from the ledger, so it makes no difference whether this worker, another or an earlier one did the work.
/// </summary>
internal sealed class FolderWatcher
{
    private const int MaxFilesPerStep = 2000;

    /// <summary>Lets a file that is written without a pause gather records between two looks.</summary>
    private static readonly TimeSpan LeastRest = TimeSpan.FromMilliseconds(50);

    /// <summary>How long a large file is read before it makes way for others.</summary>
    private static readonly TimeSpan Turn = TimeSpan.FromSeconds(2);

    /// <summary>
    /// A network file system's clock may be behind ours, so a file's age counts as quiet time only beyond this.
    /// </summary>
    private static readonly TimeSpan ClockAllowance = TimeSpan.FromMinutes(5);

    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(10);

    private readonly FolderOptions _options;
    private readonly FileSchedule _schedule;
    private readonly Destination _destination;
    private readonly FileLoader _loader;
    private readonly FileRetirement _retirement;
    private readonly FolderSharing _sharing;
    private readonly TableSet _tables;
    private readonly string _layoutFingerprint;
    private readonly DedupeRule _dedupe;
    private readonly FileNews _news;
    private readonly Dictionary<string, PendingFile> _beingRead = [];

    /// <summary>At most one for each file that is being read.</summary>
    private readonly ConcurrentQueue<FileReport> _reports = new();

    public FolderWatcher(LoadPipeline pipeline, FolderSetup setup, FileSchedule schedule, FileNews news)
    {
        var (options, loadOptions) = (setup.Options, setup.LoadOptions);
        (_options, _schedule, _destination, _dedupe, _news) = (
            options,
            schedule,
            pipeline.Destination,
            loadOptions.Dedupe,
            news
        );
        _tables = setup.Tables;
        _layoutFingerprint = pipeline.Plan.Layout.Fingerprint;
        _sharing = new FolderSharing(_destination, setup.WorkerPipelines);
        _retirement = new FileRetirement(options, _destination, _layoutFingerprint, news.Log)
        {
            Rowless = setup.AllowsMissingRows ? null : new RowlessSources(_destination.Schema, pipeline.Plan.Tables),
        };
        _loader = new FileLoader(pipeline, loadOptions with { TrustsGrowth = true }, OnReport)
        {
            ShouldPause = elapsed => elapsed > Turn && schedule.HasDue,
            OnProgress = news.Progress,
        };
    }

    private enum FileStep
    {
        Read,
        AwaitQuiet,
        AwaitWriter,
        Retire,
        Finish,
    }

    /// <summary>Blocks until it is cancelled.</summary>
    public void Run(CancellationToken cancellation)
    {
        using var waking = cancellation.Register(_schedule.Wake);
        try
        {
            TellOfOtherLayouts(cancellation);
            for (var noteAt = TimeSpan.Zero; ; )
            {
                if (_schedule.Now >= noteAt)
                {
                    _sharing.Note(cancellation);
                    noteAt = _schedule.Now + FolderSharing.NoteInterval;
                }

                var due = _schedule.Take(MaxFilesPerStep, maxWait: TimeSpan.FromSeconds(1));
                if (_reports.Any(report => report.Result == FileResult.Duplicate))
                {
                    CheckTables(cancellation);
                }

                while (_reports.TryDequeue(out var report))
                {
                    Reschedule(report);
                }

                _news.Growth.TellDue();
                cancellation.ThrowIfCancellationRequested();
                if (Look(due, cancellation) is { Count: > 0 } present)
                {
                    Step(present, cancellation);
                }
            }
        }
        finally
        {
            _news.Growth.TellAll();
        }
    }

    private void TellOfOtherLayouts(CancellationToken cancellation)
    {
        var (fileCount, rejectedBytes) = _destination
            .RunAsync(
                (connection, token) =>
                    FileLookup.CountOtherLayoutsAsync(connection, _destination.Schema, _layoutFingerprint, token),
                cancellation
            )
            .Await();
        if (fileCount > 0)
        {
            var files = Quantity.Count(fileCount, "file");
            _news.Log.LayoutChanged(FilePast.AdviseOnOtherLayout(files, fileCount, rejectedBytes));
        }
    }

    /// <summary>The ledger's word that a file is stored is worth nothing over an emptied table.</summary>
    private void CheckTables(CancellationToken cancellation) =>
        _destination.RunAsync(_tables.CheckRowsAsync, cancellation).Await();

    private void OnReport(FileReport report)
    {
        _news.EndProgress(report);
        _reports.Enqueue(report);
        _schedule.Wake();
    }

    private List<PendingFile> Look(List<(PendingFile File, bool WasRenamedIn)> due, CancellationToken cancellation)
    {
        List<PendingFile> present = [];
        List<(Guid, Guid?)> givenUp = [];
        foreach (var (file, wasRenamedIn) in due)
        {
            if (FileStatus.Of(file.Path) is { IsRegular: true } status)
            {
                var isOld =
                    file.See(status, _schedule.Now)
                    && DateTimeOffset.UtcNow - status.ChangedAt > _options.QuietTime + ClockAllowance;
                file.LooksComplete |= isOld || wasRenamedIn;
                present.Add(file);
                continue;
            }

            if (file.LastReport?.Result == FileResult.Waiting)
            {
                givenUp.Add((KeyOf(file), file.Status.Stamp));
            }

            _schedule.Finish(file, null);
        }

        if (givenUp.Count > 0)
        {
            _destination
                .RunAsync(
                    (connection, token) => FileRegistry.ForgetPathsAsync(connection, givenUp, token),
                    cancellation
                )
                .Await();
        }

        return present;
    }

    private void Step(List<PendingFile> files, CancellationToken cancellation)
    {
        var known = _destination
            .RunAsync(
                (connection, token) => FileLookup.FindPathsAsync(connection, [.. files.Select(KeyOf)], token),
                cancellation
            )
            .Await()
            .ToDictionary(path => path.Seen.PathKey);
        List<FileRequest> requests = [];
        List<(PendingFile, KnownPath)> retiring = [];
        foreach (var file in files)
        {
            // Time that went on waiting for the database is not time in which the file was seen to be quiet.
            var isQuiet = file.SeenAt >= QuietAt(file);
            var isComplete = isQuiet || file.LooksComplete;
            var path = known.GetValueOrDefault(KeyOf(file));
            var isToRetire = path is not null && _retirement.Applies(path);
            switch (ChooseStep(file, path, isComplete, isQuiet))
            {
                case FileStep.Read:
                    _beingRead[file.Path] = file;
                    requests.Add(
                        new FileRequest(file.Path, isComplete)
                        {
                            WrittenEnd = file.LastReport?.WrittenEnd,
                            WantsSeal = isQuiet && (isToRetire || file.HadWriter),
                            WantsHash = file.HadBrokenSeal,
                        }
                    );
                    break;
                case FileStep.AwaitQuiet:
                    _schedule.Postpone(file, QuietAt(file));
                    break;
                case FileStep.AwaitWriter:
                    _schedule.Postpone(file, _schedule.Now + _options.QuietTime, LeastRest);
                    break;
                case FileStep.Retire:
                    retiring.Add((file, path!));
                    break;
                default:
                    _schedule.Finish(file, file.Status.Stamp);
                    break;
            }
        }

        _loader.Load(requests, cancellation);
        if (retiring.Count > 0)
        {
            CheckTables(cancellation);
        }

        foreach (var (file, fate) in _retirement.Retire(retiring, cancellation))
        {
            if (fate == FileFate.NotYet)
            {
                Retry(file, longest: _options.QuietTime + FirstRetry);
            }
            else
            {
                _schedule.Finish(file, fate == FileFate.Kept ? file.Status.Stamp : null);
            }
        }
    }

    private FileStep ChooseStep(PendingFile file, KnownPath? path, bool isComplete, bool isQuiet)
    {
        if (path is null || !IsStored(file, path))
        {
            return FileStep.Read;
        }

        if (!path.IsSettled)
        {
            if (!isComplete)
            {
                return FileStep.AwaitQuiet;
            }

            return IsMerelyKeptOpen(file) ? FileStep.AwaitWriter : FileStep.Read;
        }

        if (!_retirement.Applies(path))
        {
            return FileStep.Finish;
        }

        if (!isQuiet)
        {
            return FileStep.AwaitQuiet;
        }

        return file.Seal is null ? FileStep.Read : FileStep.Retire;
    }

    /// <summary>
    /// With no room left to fill, a file can gain records only by growing. It is read again once it is closed.
    /// </summary>
    private static bool IsMerelyKeptOpen(PendingFile file)
    {
        try
        {
            return file is { HadWriter: true, LastReport: { WrittenEnd: null, TrailingZeroBytes: 0 } }
                && OpenWriters.Of(file.Path) == Writers.Some;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>
    /// A file that failed is tried once by each new worker, whose layout or settings may be the ones that fit.
    /// </summary>
    private bool IsStored(PendingFile file, KnownPath path) =>
        path.Seen.Stamp == file.Status.Stamp
        && path.State switch
        {
            SourceState.Loaded => true,
            SourceState.Duplicate => _dedupe == DedupeRule.Content,
            SourceState.Failed => file.LastReport?.Result == FileResult.Failed,
            _ => false,
        };

    private void Reschedule(FileReport report)
    {
        _beingRead.Remove(report.Path, out var file);
        file!.Note(report, _schedule.Now);
        _news.Tell(report, file);

        // Recognising an archive means unpacking it from its start, which must not take all of the worker's time.
        var rest = LeastRest + (4 * report.ComparingTime);
        switch (report.Result)
        {
            case FileResult.Vanished:
                _schedule.Finish(file, null);
                break;
            case FileResult.Interrupted:
                _schedule.Postpone(file, _schedule.Now, LeastRest);
                break;
            case FileResult.Busy:
                _schedule.Postpone(file, _schedule.Now + FirstRetry, rest);
                break;
            case FileResult.Unreadable:
                Retry(file, longest: TimeSpan.FromSeconds(30));
                break;
            case var _ when !report.Request.IsComplete:
                _schedule.Postpone(file, QuietAt(file), rest);
                break;
            case var _ when !report.IsSettled:
                _schedule.Postpone(file, _schedule.Now + _options.QuietTime, rest);
                break;
            case FileResult.Empty:
                _schedule.Finish(file, file.Status.Stamp);
                break;
            case FileResult.Waiting:
                Retry(file, LongestRetry);
                break;
            default:
                // The ledger should now say that it is finished. If it goes on saying otherwise, this backs off.
                Retry(file, LongestRetry, first: LeastRest);
                break;
        }
    }

    private void Retry(PendingFile file, TimeSpan longest, TimeSpan? first = null)
    {
        var delay = (first ?? FirstRetry) * (1 << Math.Min(file.Retries++, 16));
        _schedule.Postpone(file, _schedule.Now + (delay < longest ? delay : longest));
    }

    private TimeSpan QuietAt(PendingFile file) => file.UnchangedSince + _options.QuietTime;

    private Guid KeyOf(PendingFile file) => OpenFile.PathKey(_destination.Schema, file.Path);
}
