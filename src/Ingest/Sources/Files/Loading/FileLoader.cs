using Ingest.Pipeline;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Identity;

namespace Ingest.Sources.Files.Loading;

/// <summary>
/// Feeds files to a pipeline: opens them in groups, has each group identified, and reads what is new. It blocks, so it
/// needs a thread of its own. Each request ends in one report, on any thread, unless the pipeline stops first.
/// </summary>
internal sealed class FileLoader
{
    /// <summary>Enough to make the look-ups cheap for each file, and few enough to keep open.</summary>
    private const int MaxGroupFiles = 400;

    /// <summary>
    /// A group is claimed as a whole, so this is also how much one worker takes while others may be idle.
    /// </summary>
    private const long MaxGroupBytes = 4 << 20;

    /// <summary>What an archive counts as at least, for the memory that unpacking it takes.</summary>
    private const long ArchiveWeightBytes = 128 << 10;

    private readonly TablePlan _plan;
    private readonly Destination _destination;
    private readonly LoadPipeline _pipeline;
    private readonly FileLoadOptions _options;
    private readonly Action<FileReport> _onReport;
    private readonly FileRegistry _registry;
    private readonly FileIdentifier _identifier;
    private readonly UnitBuilder _units;
    private readonly ReaderContext _context;
    private readonly HashSet<long> _seizedOnce = [];
    private int _activeLoads;

    public FileLoader(LoadPipeline pipeline, FileLoadOptions options, Action<FileReport> onReport)
    {
        (_pipeline, _plan, _destination, _onReport) = (pipeline, pipeline.Plan, pipeline.Destination, onReport);
        _options = options;
        var storedRows = new StoredRows(_destination.Schema, _plan.Tables);
        _registry = new FileRegistry(_destination.Schema, _plan.Layout.Fingerprint, _destination.Lease, storedRows);
        _identifier = new FileIdentifier(_plan, _destination, _registry, _options);
        _units = new UnitBuilder(pipeline, storedRows);
        _context = new ReaderContext(
            _plan,
            _units,
            _plan.CreateRows(),
            elapsed => ShouldPause?.Invoke(elapsed) ?? false,
            (sourceId, file) => OnProgress?.Invoke(sourceId, file)
        );
    }

    /// <summary>
    /// Asked between the batches of a plain file, with the time that it has had, whether it should make way.
    /// </summary>
    public Func<TimeSpan, bool>? ShouldPause { get; init; }

    /// <summary>Told of each batch after a file's first, with the id of its source.</summary>
    public Action<long, OpenFile>? OnProgress { get; init; }

    /// <summary>Returns once all is submitted, which is before it is stored.</summary>
    public void Load(IEnumerable<FileRequest> requests, CancellationToken cancellation)
    {
        List<FileComparison> group = [];
        _units.StartClock();
        try
        {
            long groupBytes = 0;
            foreach (var request in requests)
            {
                cancellation.ThrowIfCancellationRequested();
                if (Open(request) is not { } file)
                {
                    continue;
                }

                group.Add(_identifier.Begin(file));
                groupBytes += file.Input.IsPlainFile
                    ? file.Input.Length
                    : Math.Max(ArchiveWeightBytes, file.Input.StoredLength ?? MaxGroupBytes);
                groupBytes += file.FirstBatch?.OverheadBytes(withHeader: true) ?? file.Reader.HeaderHeldBytes;
                groupBytes += file.Input.IsPlainFile ? 0 : file.FirstBatch?.Buffer.Length ?? 0;
                if (group.Count == MaxGroupFiles || groupBytes >= MaxGroupBytes)
                {
                    LoadGroup(group, cancellation);
                    groupBytes = 0;
                }
            }

            LoadGroup(group, cancellation);
        }
        finally
        {
            group.ForEach(comparison => comparison.File.Dispose());
        }
    }

    private static FileReport Unreadable(FileRequest request, Exception failure) =>
        failure is FileNotFoundException or DirectoryNotFoundException
            ? new FileReport(request, FileResult.Vanished, "it is not there any more")
            : new FileReport(
                request,
                FileResult.Unreadable,
                failure is UnauthorizedAccessException ? "permission denied" : failure.Message
            );

    private static string Describe(Verdict.Repeats repeat, bool isItsOwnSource) =>
        (repeat.IsShorter, isItsOwnSource) switch
        {
            (false, true) => FileReport.AlreadyLoaded,
            (false, false) => $"a duplicate of {repeat.Source.Name}",
            (true, true) => "a shorter version of what is already loaded",
            (true, false) => $"a shorter version of {repeat.Source.Name}",
        };

    private OpenFile? Open(FileRequest request)
    {
        OpenFile? file = null;
        FileReport report;
        try
        {
            file = OpenFile.Open(request, _options);
            if (file.ReadStart(_plan, _destination.Schema, _options, _pipeline.UnitBytes) is not { } result)
            {
                return file;
            }

            report = file.Report(result, result == FileResult.Empty ? file.DescribeEmptiness() : null);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            report = Unreadable(request, failure);
        }

        file?.Dispose();
        _onReport(report);
        return null;
    }

    /// <summary>Takes each file out of the group as it is dealt with, until none is left.</summary>
    private void LoadGroup(List<FileComparison> group, CancellationToken cancellation)
    {
        // Files that start alike can be told from those that are on their way only once those are stored.
        if (group.Exists(comparison => _identifier.IsCrowded(comparison.File)))
        {
            _units.AwaitSubmitted(cancellation);
        }

        List<long> seized = [];
        while (group.Count > 0)
        {
            var decisions = _identifier
                .DecideAsync(group, isIdle: Volatile.Read(ref _activeLoads) == 0, cancellation)
                .Await();
            var seizedNow = Seize(decisions, cancellation);
            seized.AddRange(seizedNow);
            var mustAwaitOwnLoads = decisions.Count < group.Count;
            foreach (var decision in decisions)
            {
                if (
                    decision.Verdict is Verdict.Held(var source)
                    && (source.HolderId == _destination.Lease.Id || seizedNow.Contains(source.Id))
                )
                {
                    mustAwaitOwnLoads = true;
                }
                else if (Act(decision, cancellation))
                {
                    group.Remove(decision.Comparison);
                }
            }

            _units.Submit(cancellation);
            if (mustAwaitOwnLoads)
            {
                _units.AwaitSubmitted(cancellation);
            }
        }

        if (seized.Count > 0)
        {
            // The file that a source was seized for may have turned out to be another.
            _units.AwaitSubmitted(cancellation);
            _destination
                .RunAsync((connection, token) => _registry.ReleaseAsync(connection, [.. seized], token), cancellation)
                .Await();
        }
    }

    /// <summary>
    /// Each source only once, or two commands that load the same file would take it from each other for ever.
    /// </summary>
    private long[] Seize(List<Decision> decisions, CancellationToken cancellation)
    {
        long[] ids =
        [
            .. from decision in decisions
            let source = (decision.Verdict as Verdict.Held)?.Source
            where
                _options.TakesOver
                && source is not null
                && source.HolderId != _destination.Lease.Id
                && _seizedOnce.Add(source.Id)
            select source.Id,
        ];
        if (ids.Length > 0)
        {
            _destination
                .RunAsync((connection, token) => _registry.SeizeAsync(connection, ids, token), cancellation)
                .Await();
        }

        return ids;
    }

    /// <returns>False if the file needs another round.</returns>
    private bool Act(Decision decision, CancellationToken cancellation)
    {
        var file = decision.Comparison.File;
        FileReport report;
        switch (decision.Verdict)
        {
            case Verdict.New or Verdict.Continues:
                Read(decision, cancellation);
                return true;
            case Verdict.Repeats repeat:
                var isHome = decision.Evidence.IsHomeOf(repeat.Source, file.Name);
                report = file.Report(FileResult.Duplicate, Describe(repeat, isHome)) with { Past = PastOf(decision) };
                break;
            case Verdict.Waits(_, var reason):
                report = file.Report(FileResult.Waiting, reason);
                break;
            case Verdict.Fails(var reason):
                report = file.Report(FileResult.Failed, reason) with { InputProblem = null, Past = PastOf(decision) };
                break;
            case Verdict.Held:
                report = file.Report(FileResult.Busy, "another worker is loading it");
                break;
            default:
                if (Investigate(decision, cancellation) is not { } setback)
                {
                    return false;
                }

                report = setback;
                break;
        }

        file.Dispose();
        _onReport(report with { SourceId = decision.Claim?.SourceId });
        return true;
    }

    /// <returns>Why the file must be given up for now; null if all went well.</returns>
    private FileReport? Investigate(Decision decision, CancellationToken cancellation)
    {
        var file = decision.Comparison.File;
        try
        {
            _identifier.Investigate(decision, cancellation);
            return file.Input.HasChanged ? file.Report(FileResult.Interrupted, FileReport.Changed) : null;
        }
        catch (IOException failure)
        {
            return Unreadable(file.Request, failure);
        }
    }

    private FilePast PastOf(Decision decision) => FilePast.Of(decision, _plan.Layout.Fingerprint);

    private void Read(Decision decision, CancellationToken cancellation)
    {
        var file = decision.Comparison.File;
        var known = (decision.Verdict as Verdict.Continues)?.Source;
        var claim = decision.Claim!.Value;
        var past = PastOf(decision);
        IEnumerable<SourceRange> stored =
            known?.StoredLength < known?.Length
                ? _destination
                    .RunAsync(
                        (connection, token) => SourceLedger.ReadRangesAsync(connection, [claim.SourceId], token),
                        cancellation
                    )
                    .Await()[claim.SourceId]
                : [new SourceRange(0, known?.Length ?? 0)];
        var keptOpen = _plan.Read.NeedsRandomAccess ? file : null;
        Interlocked.Increment(ref _activeLoads);
        var load = new SourceLoad(claim, report =>
        {
            keptOpen?.Dispose();
            Interlocked.Decrement(ref _activeLoads);
            if (report is not null)
            {
                _onReport(report with { Past = past });
            }
        });

        new SourceReader(_context, file, known, load, cancellation).Read(stored);
        if (keptOpen is null)
        {
            file.Dispose();
        }
    }
}
