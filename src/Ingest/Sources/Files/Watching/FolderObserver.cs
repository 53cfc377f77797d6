using System.Diagnostics;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Watching;

/// <summary>Tells the schedule of new and changed files. Scanning is the truth; events only make it sooner.</summary>
internal sealed class FolderObserver(FolderOptions options, FileSchedule schedule, ILogger log) : IDisposable
{
    /// <summary>
    /// The pause after a scan, as a multiple of its time: with events it takes 2% of a core at most, without them 10%.
    /// </summary>
    private const int RestWithEvents = 50;
    private const int RestWithoutEvents = 10;

    private readonly AutoResetEvent _scanWanted = new(false);
    private HashSet<string> _unreadable = [];
    private FileSystemWatcher? _events;
    private bool _hasJudgedPatterns;
    private bool _usesEvents = options.UsesEvents;

    /// <summary>Why the folder itself cannot be read, while it cannot.</summary>
    public string? Problem { get; private set; }

    /// <summary>Blocks until it is cancelled.</summary>
    public void Run(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            Subscribe();
            var started = Stopwatch.GetTimestamp();
            var hadRoom = Scan(cancellation);
            var duration = Stopwatch.GetElapsedTime(started);
            var rest = duration * (_events is null || !hadRoom ? RestWithoutEvents : RestWithEvents);
            cancellation.WaitHandle.WaitOne(duration);
            WaitHandle.WaitAny(
                [cancellation.WaitHandle, _scanWanted],
                rest > options.ScanInterval ? rest : options.ScanInterval
            );
        }
    }

    /// <summary>The wait handle is left to the collector, as an event that is being raised may still set it.</summary>
    public void Dispose() => _events?.Dispose();

    private bool Scan(CancellationToken cancellation)
    {
        var unreadable = new HashSet<string>();
        string? problem = null;
        var hadRoom = true;
        var tally = _hasJudgedPatterns ? null : new PatternTally(options.Filter);
        var files = FolderScan.Files(options.Root, options.Filter, OnUnreadable, tally);
        foreach (var (path, status) in files.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            hadRoom &= schedule.Notice(path, status.Stamp);
        }

        // Later scans would blame a pattern whose files have all been moved away.
        if (tally is { HasSeenFiles: true } && !cancellation.IsCancellationRequested)
        {
            _hasJudgedPatterns = true;
            tally.Notes().ToList().ForEach(note => log.PatternIdle(options.Root, note));
        }

        schedule.EndScan();
        (_unreadable, Problem) = (unreadable, problem);
        if (problem is not null)
        {
            // A folder that is made or mounted anew sends no events to the old subscription.
            _events?.Dispose();
            _events = null;
        }

        return hadRoom;

        void OnUnreadable(string folder, Exception failure)
        {
            unreadable.Add(folder);
            problem ??= folder == options.Root ? failure.Message : null;
            if (!_unreadable.Contains(folder))
            {
                log.FolderUnreadable(folder, failure.Message);
            }
        }
    }

    private void Subscribe()
    {
        if (_events is not null || !_usesEvents || !Directory.Exists(options.Root))
        {
            return;
        }

        try
        {
            _events = new FileSystemWatcher(options.Root) { IncludeSubdirectories = true };
            _events.Created += (_, change) => OnChange(change.FullPath, mayBeFolder: true, wasRenamedIn: false);
            _events.Changed += (_, change) => OnChange(change.FullPath, mayBeFolder: false, wasRenamedIn: false);
            _events.Renamed += (_, change) =>
                OnChange(
                    change.FullPath,
                    mayBeFolder: true,
                    FileFilter.IsTemporary(Path.GetFileName(change.OldFullPath))
                );
            _events.Error += (_, _) => _scanWanted.Set();
            _events.EnableRaisingEvents = true;
        }
        catch (Exception failure) when (failure is IOException or ArgumentException or UnauthorizedAccessException)
        {
            log.EventsUnavailable(options.Root, failure.Message);
            _events?.Dispose();
            (_events, _usesEvents) = (null, false);
        }
    }

    private void OnChange(string path, bool mayBeFolder, bool wasRenamedIn)
    {
        if ((mayBeFolder && Directory.Exists(path)) || path.Contains(RawPaths.Undecodable))
        {
            _scanWanted.Set();
        }
        else if (options.Filter.TakesFile(options.Root, path))
        {
            schedule.Notice(path, null, wasRenamedIn);
        }
    }
}
