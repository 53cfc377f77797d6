using Ingest.Pipeline;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Scheduling;
using Ingest.Sources.Files.Stores;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Watching;

/// <summary>Tells the schedule of new and changed files. Scans find them all; events only find them sooner.</summary>
internal sealed class FolderObserver(FolderOptions options, FileSchedule schedule, ILogger log, TimeProvider time)
    : IFolderListener,
        IDisposable
{
    /// <summary>
    /// The pause after a scan, as a multiple of its time: with events it takes 2% of a core at most, without them 10%.
    /// </summary>
    private const int RestWithEvents = 50;
    private const int RestWithoutEvents = 10;

    private readonly AutoResetEvent _scanWanted = new(initialState: false);
    private HashSet<string> _unreadable = [];
    private IDisposable? _subscription;
    private bool _hasCheckedPatterns;
    private bool _usesEvents = options.UsesEvents;

    /// <summary>Why the folder itself cannot be read, while it cannot.</summary>
    public string? Problem { get; private set; }

    /// <summary>Blocks until it is cancelled.</summary>
    public void Run(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            Subscribe();
            var started = time.GetTimestamp();
            var hadRoom = Scan(cancellation);
            var duration = time.GetElapsedTime(started);
            var rest = duration * (_subscription is null || !hadRoom ? RestWithoutEvents : RestWithEvents);

            // However many events ask for a scan, scanning takes at most half of the time.
            time.Sleep(duration, cancellation);
            AwaitNextScan(rest > options.ScanInterval ? rest : options.ScanInterval, cancellation);
        }
    }

    public void OnFileChanged(string path, bool wasRenamedIn) => schedule.Notice(path, version: null, wasRenamedIn);

    public void OnScanNeeded() => _scanWanted.Set();

    /// <summary>The wait handle is left to the collector, as an event that is being raised may still set it.</summary>
    public void Dispose() => _subscription?.Dispose();

    private void AwaitNextScan(TimeSpan longest, CancellationToken cancellation)
    {
        using var timer = time.CreateTimer(_ => OnScanNeeded(), state: null, longest, Timeout.InfiniteTimeSpan);
        WaitHandle.WaitAny([cancellation.WaitHandle, _scanWanted]);
    }

    /// <returns>False if the schedule had no room for some files.</returns>
    private bool Scan(CancellationToken cancellation)
    {
        var unreadable = new HashSet<string>();
        string? problem = null;
        var hadRoom = true;
        var tally = _hasCheckedPatterns ? null : new PatternTally(options.Filter);
        var files = options.Store.List(options.Root, options.Filter, OnUnreadable, tally);
        foreach (var (path, status) in files.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            hadRoom &= schedule.Notice(path, status.Version);
        }

        // Later scans would blame a pattern whose files have all been moved away.
        if (tally is { HasSeenFiles: true } && !cancellation.IsCancellationRequested)
        {
            _hasCheckedPatterns = true;
            foreach (var note in tally.Notes())
            {
                log.PatternIdle(options.Root, note);
            }
        }

        schedule.EndScan();
        _unreadable = unreadable;
        Problem = problem;
        if (problem is not null)
        {
            // A folder that is made or mounted anew sends no events to the old subscription.
            _subscription?.Dispose();
            _subscription = null;
        }

        return hadRoom;

        void OnUnreadable(string folder, Exception failure)
        {
            unreadable.Add(folder);
            if (folder == options.Root)
            {
                problem ??= failure.Message;
            }

            if (!_unreadable.Contains(folder))
            {
                log.FolderUnreadable(folder, failure.Message);
            }
        }
    }

    private void Subscribe()
    {
        if (!_usesEvents)
        {
            return;
        }

        try
        {
            _subscription ??= options.Store.Subscribe(options.Root, options.Filter, this);
        }
        catch (Exception failure) when (failure is IOException or ArgumentException or UnauthorizedAccessException)
        {
            log.EventsUnavailable(options.Root, failure.Message);
            _usesEvents = false;
        }
    }
}
