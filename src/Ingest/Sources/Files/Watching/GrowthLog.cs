using Ingest.Output;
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

    private readonly Dictionary<long, Story> _stories = [];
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

        var events =
            (report.Counts.Records > 0 ? Events.Records : Events.None)
            | (report.Warnings().Any() ? Events.Damage : Events.None);
        if (!_stories.TryGetValue(id, out var story))
        {
            if (events == Events.None)
            {
                return;
            }

            _stories[id] = story = new Story();
            _byAge.Enqueue((id, time.GetTimestamp()));
        }

        story.Untold = events == Events.None ? story.Untold : story.Untold?.FollowedBy(report) ?? report;
        events |= report.Request.IsComplete ? Events.End : Events.None;
        if ((events & ~story.Told) != Events.None)
        {
            story.Told |= events;
            TellUntold(story);
        }
    }

    /// <summary>Sums up each source whose minute is over. One that had nothing new in it starts afresh.</summary>
    public void TellDue()
    {
        while (_byAge.TryPeek(out var oldest) && time.GetElapsedTime(oldest.Since) >= Interval)
        {
            _byAge.Dequeue();
            if (TellUntold(_stories[oldest.SourceId]))
            {
                _byAge.Enqueue((oldest.SourceId, time.GetTimestamp()));
            }
            else
            {
                _stories.Remove(oldest.SourceId);
            }
        }
    }

    public void TellAll()
    {
        foreach (var story in _stories.Values)
        {
            TellUntold(story);
        }
    }

    private bool TellUntold(Story story)
    {
        if (story.Untold is not { } report)
        {
            return false;
        }

        story.Untold = null;
        Tell(report);
        return true;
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

    private sealed class Story
    {
        public Events Told { get; set; }

        public FileReport? Untold { get; set; }
    }
}
