using System.Collections.Concurrent;
using Ingest.Output;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Loading;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Scheduling;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Watching;

/// <summary>
/// Takes each file that is due one step further: reads it, waits for it to be quiet, or retires it. What is finished it
/// learns from the ledger, so it makes no difference whether this worker, another or an earlier one did the work.
/// </summary>
internal sealed class FolderWatcher
{
    private const int MaxFilesPerStep = 2000;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    /// <summary>How long a large file is read before it makes way for others.</summary>
    private static readonly TimeSpan TurnTime = TimeSpan.FromSeconds(2);

    /// <summary>
    /// A network file system's clock may be behind ours, so a file's age counts as quiet time only beyond this.
    /// </summary>
    private static readonly TimeSpan ClockAllowance = TimeSpan.FromMinutes(5);

    private readonly PipelineContext _context;
    private readonly Destination _destination;
    private readonly FolderOptions _options;
    private readonly FileSchedule _schedule;
    private readonly FileTelemetry _telemetry;
    private readonly FolderSharing _sharing;
    private readonly FileRetirement _retirement;
    private readonly StepRules _rules;
    private readonly Rescheduler _rescheduler;
    private readonly FileLoader _loader;
    private readonly Dictionary<string, PendingFile> _beingRead = [];

    /// <summary>At most one for each file that is being read.</summary>
    private readonly ConcurrentQueue<FileReport> _reports = new();

    public FolderWatcher(PipelineContext context, LoadPipeline pipeline, FolderSetup setup, FileSchedule schedule)
    {
        _context = context;
        _destination = pipeline.Destination;
        _options = setup.Options;
        _schedule = schedule;
        _telemetry = new FileTelemetry(context.Telemetry, context.Log, context.Time);
        _sharing = new FolderSharing(_options.Store, _destination, setup.WorkerPipelines);
        _retirement = new FileRetirement(_options, _destination, _sharing, context.Plan.Layout.Fingerprint, context.Log)
        {
            Rowless = setup.AllowsMissingRows ? null : new RowlessSources(_destination.Schema, context.Plan.Tables),
        };
        _rules = new StepRules(_options, setup.LoadOptions.Dedupe);
        _rescheduler = new Rescheduler(schedule, _options.QuietTime);
        var listener = new LoadListener(OnReport)
        {
            ShouldPause = elapsed => elapsed > TurnTime && schedule.HasDue,
            OnProgress = _telemetry.ShowProgress,
        };
        _loader = new FileLoader(pipeline, setup.LoadOptions with { TrustsGrowth = true }, listener, context.Time);
    }

    /// <summary>Blocks until it is cancelled.</summary>
    public void Run(CancellationToken cancellation)
    {
        using var waking = cancellation.Register(_schedule.Wake);
        try
        {
            LogOtherLayouts(cancellation);
            while (true)
            {
                _sharing.AnnounceIfDue(_schedule.Now, cancellation);
                var due = _schedule.Take(MaxFilesPerStep, LongestWait);
                TakeReports(cancellation);
                cancellation.ThrowIfCancellationRequested();
                var present = LookAt(due, cancellation);
                if (present.Count > 0)
                {
                    Step(present, cancellation);
                }
            }
        }
        finally
        {
            _telemetry.Growth.TellAll();
        }
    }

    private void LogOtherLayouts(CancellationToken cancellation)
    {
        var fingerprint = _context.Plan.Layout.Fingerprint;
        var (fileCount, rejectedBytes) = _destination.RunBlocking(
            (connection, token) =>
                FileLookup.CountOtherLayoutsAsync(connection, _destination.Schema, fingerprint, token),
            cancellation
        );
        if (fileCount > 0)
        {
            var files = Quantity.Count(fileCount, "file");
            _context.Log.LayoutChanged(FileHistory.AdviseOnOtherLayout(files, fileCount, rejectedBytes));
        }
    }

    /// <summary>The ledger may say that a file is stored, though someone has emptied the tables since.</summary>
    private void CheckTables(CancellationToken cancellation) =>
        _destination.RunBlocking(_context.Tables.CheckRowsAsync, cancellation);

    private void OnReport(FileReport report)
    {
        _telemetry.EndProgress(report);
        _reports.Enqueue(report);
        _schedule.Wake();
    }

    private void TakeReports(CancellationToken cancellation)
    {
        if (_reports.Any(report => report.Result == FileResult.Duplicate))
        {
            CheckTables(cancellation);
        }

        while (_reports.TryDequeue(out var report))
        {
            _beingRead.Remove(report.Path, out var file);
            file!.Note(report, _schedule.Now);
            _telemetry.Tell(report, file);
            _rescheduler.AfterReading(file, report);
        }

        _telemetry.Growth.TellDue();
    }

    /// <summary>Notes each file's present status, and returns those that are still there.</summary>
    private List<PendingFile> LookAt(List<DueFile> due, CancellationToken cancellation)
    {
        List<PendingFile> present = [];
        List<(Guid, Guid?)> givenUp = [];
        foreach (var (file, wasRenamedIn) in due)
        {
            if (_options.Store.StatusOf(file.Path) is { CanSeek: true } status)
            {
                var hasChanged = file.See(status, _schedule.Now);
                file.LooksComplete |= wasRenamedIn || !status.CanGrow || (hasChanged && IsOld(status));
                present.Add(file);
                continue;
            }

            if (file.LastReport?.Result == FileResult.Waiting)
            {
                givenUp.Add((KeyOf(file), file.Status.Version));
            }

            _schedule.Forget(file);
        }

        if (givenUp.Count > 0)
        {
            _destination.RunBlocking(
                (connection, token) => FileRegistry.ForgetPathsAsync(connection, givenUp, token),
                cancellation
            );
        }

        return present;
    }

    private bool IsOld(ObjectStatus status) =>
        _context.Time.GetUtcNow() - status.ChangedAt > _options.QuietTime + ClockAllowance;

    private void Step(List<PendingFile> files, CancellationToken cancellation)
    {
        var known = FindPaths(files, cancellation);
        List<FileRequest> requests = [];
        List<(PendingFile, KnownPath)> retiring = [];
        foreach (var file in files)
        {
            var path = known.GetValueOrDefault(KeyOf(file));
            switch (_rules.Choose(file, path))
            {
                case FileStep.Read:
                    _beingRead[file.Path] = file;
                    requests.Add(_rules.RequestFor(file, path));
                    break;
                case FileStep.AwaitQuiet:
                    _rescheduler.AwaitQuiet(file);
                    break;
                case FileStep.AwaitWriter:
                    _rescheduler.AwaitWriter(file);
                    break;
                case FileStep.Retire:
                    retiring.Add((file, path!));
                    break;
                default:
                    _schedule.Finish(file);
                    break;
            }
        }

        _loader.Load(requests, cancellation);
        if (retiring.Count > 0)
        {
            Retire(retiring, cancellation);
        }
    }

    private Dictionary<Guid, KnownPath> FindPaths(List<PendingFile> files, CancellationToken cancellation)
    {
        Guid[] keys = [.. files.Select(KeyOf)];
        var paths = _destination.RunBlocking(
            (connection, token) => FileLookup.FindPathsAsync(connection, keys, token),
            cancellation
        );
        return paths.ToDictionary(path => path.Seen.PathKey);
    }

    private void Retire(List<(PendingFile, KnownPath)> files, CancellationToken cancellation)
    {
        CheckTables(cancellation);
        foreach (var (file, result) in _retirement.Retire(files, cancellation))
        {
            _rescheduler.AfterRetiring(file, result);
        }
    }

    private Guid KeyOf(PendingFile file) => PathKey.Of(_destination.Schema, file.Path);
}
