using Ingest.Output;
using Ingest.Sources.Files.Requests;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Watching;

/// <summary>
/// Logs the records and damage of sources. A source's first records, first damage and first end are told at once; what
/// it gains after that is summed up once a minute, however often its file grows or falls quiet. Only the watcher's
/// thread uses it.
/// </summary>
internal sealed class GrowthLog(ILogger log, TimeProvider time)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private readonly Dictionary<long, SourceLines> _bySource = [];
    private readonly Queue<(long SourceId, long Since)> _byAge = new();

    [Flags]
    private enum Events
    {
        None = 0,
        Records = 1,
        Damage = 2,
        End = 4,
    }

    public void Add(FileReport report)
    {
        // To a worker, a growing file's earlier rejects are no news: they were told when they were stored.
        report = report with { EarlierRejectedBytes = 0 };
        if (report.SourceId is not { } id)
        {
            Tell(report);
            return;
        }

        var events = EventsOf(report);
        if (!_bySource.TryGetValue(id, out var lines))
        {
            if (events == Events.None)
            {
                return;
            }

            lines = new SourceLines();
            _bySource[id] = lines;
            _byAge.Enqueue((id, time.GetTimestamp()));
        }

        if (events != Events.None)
        {
            lines.Untold = lines.Untold?.FollowedBy(report) ?? report;
        }

        if (report.Request.IsComplete)
        {
            events |= Events.End;
        }

        if ((events & ~lines.Told) != Events.None)
        {
            lines.Told |= events;
            TellUntold(lines);
        }
    }

    /// <summary>Sums up each source whose minute is over. One that had nothing new in it starts afresh.</summary>
    public void TellDue()
    {
        while (_byAge.TryPeek(out var oldest) && time.GetElapsedTime(oldest.Since) >= Interval)
        {
            _byAge.Dequeue();
            var lines = _bySource[oldest.SourceId];
            if (lines.Untold is not null)
            {
                TellUntold(lines);
                _byAge.Enqueue((oldest.SourceId, time.GetTimestamp()));
            }
            else
            {
                _bySource.Remove(oldest.SourceId);
            }
        }
    }

    public void TellAll()
    {
        foreach (var lines in _bySource.Values)
        {
            TellUntold(lines);
        }
    }

    private static Events EventsOf(FileReport report)
    {
        var records = report.Counts.Records > 0 ? Events.Records : Events.None;
        var damage = report.Warnings().Any() ? Events.Damage : Events.None;
        return records | damage;
    }

    private void TellUntold(SourceLines lines)
    {
        if (lines.Untold is { } report)
        {
            lines.Untold = null;
            Tell(report);
        }
    }

    private void Tell(FileReport report)
    {
        if (report.Counts.Records > 0)
        {
            var records = Quantity.Count(report.Counts.Records, "record");
            log.FileLoaded(records, report.Path);
        }

        foreach (var warning in report.Warnings())
        {
            log.FileDamaged(report.Path, warning);
        }
    }

    /// <summary>What the log has said of one source, and what it has yet to say.</summary>
    private sealed class SourceLines
    {
        public Events Told { get; set; }

        public FileReport? Untold { get; set; }
    }
}
