using System.Collections.Concurrent;
using Ingest.Output;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Loading;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Routing;
using Ingest.Sources.Files.Scheduling;

namespace Ingest.Sources.Files.Watching;

/// <summary>
/// Takes files of one layout a step further: reads each, waits for it to be quiet, or retires it. What is finished it
/// learns from the ledger, so it makes no difference whether this worker, another or an earlier one did the work.
/// </summary>
internal sealed class FolderLoader
{
    /// <summary>How long a large file is read before it makes way for others.</summary>
    private static readonly TimeSpan TurnTime = TimeSpan.FromSeconds(2);

    private readonly Destination _destination;
    private readonly FileSchedule _schedule;
    private readonly FileTelemetry _telemetry;
    private readonly FileRetirement _retirement;
    private readonly StepRules _rules;
    private readonly Rescheduler _rescheduler;
    private readonly FileLoader _loader;
    private readonly Dictionary<string, PendingFile> _beingRead = [];

    /// <summary>At most one for each file that is being read.</summary>
    private readonly ConcurrentQueue<FileReport> _reports = new();

    public FolderLoader(LoadPipeline pipeline, FolderSetup setup, FileSchedule schedule, FolderSharing sharing)
    {
        var context = pipeline.Context;
        var options = setup.Options;
        var loadOptions = setup.LoadOptionsFor(context.Plan);
        Context = context;
        _destination = pipeline.Destination;
        _schedule = schedule;
        _telemetry = new FileTelemetry(context.Telemetry, context.Log, context.Time);
        _retirement = new FileRetirement(options, _destination, sharing, context.Plan.Layout.Fingerprint, context.Log)
        {
            Rowless = setup.AllowsMissingRows ? null : new RowlessSources(_destination.Schema, context.Plan.Tables),
        };
        _rules = new StepRules(options, loadOptions.Dedupe);
        _rescheduler = new Rescheduler(schedule, options.QuietTime);
        var listener = new LoadListener(OnReport)
        {
            ShouldPause = elapsed => elapsed > TurnTime && schedule.HasDue,
            OnProgress = _telemetry.ShowProgress,
        };
        _loader = new FileLoader(pipeline, loadOptions with { TrustsGrowth = true }, listener, context.Time);
    }

    public PipelineContext Context { get; }

    public GrowthLog Growth => _telemetry.Growth;

    public void LogOtherLayouts(CancellationToken cancellation)
    {
        if (Unrecognised.Is(Context.Plan))
        {
            return;
        }

        var fingerprint = Context.Plan.Layout.Fingerprint;
        var (fileCount, rejectedBytes) = _destination.RunBlocking(
            (connection, token) =>
                FileLookup.CountOtherLayoutsAsync(connection, _destination.Schema, fingerprint, token),
            cancellation
        );
        if (fileCount > 0)
        {
            var files = Quantity.Count(fileCount, "file");
            Context.Log.LayoutChanged(FileHistory.AdviseOnOtherLayout(files, fileCount, rejectedBytes));
        }
    }

    public void TakeReports(CancellationToken cancellation)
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

    public void Step(List<PendingFile> files, CancellationToken cancellation)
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
                    LogFormat(file);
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

    /// <summary>A request for the file as it would be read now.</summary>
    public FileRequest RequestFor(PendingFile file) => _rules.RequestFor(file, path: null);

    public Guid KeyOf(PendingFile file) => PathKey.Of(_destination.Schema, file.Path);

    private void LogFormat(PendingFile file)
    {
        if (file.Recognition?.Format?.Name is { } format && format != file.ToldFormat)
        {
            file.ToldFormat = format;
            Context.Log.FileRecognised(file.Path, format);
        }
    }

    /// <summary>The ledger may say that a file is stored, though someone has emptied the tables since.</summary>
    private void CheckTables(CancellationToken cancellation) =>
        _destination.RunBlocking(Context.Tables.CheckRowsAsync, cancellation);

    private void OnReport(FileReport report)
    {
        _telemetry.EndProgress(report);
        _reports.Enqueue(report);
        _schedule.Wake();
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
}
