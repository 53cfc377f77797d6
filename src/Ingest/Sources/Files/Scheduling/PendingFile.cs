using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Stores;
using Ingest.Telemetry;

namespace Ingest.Sources.Files.Scheduling;

/// <summary>A file that still needs attention. Only the watcher's own thread uses it.</summary>
internal sealed class PendingFile(string path)
{
    private string? _lastLogged;

    public string Path => path;

    public ObjectStatus Status { get; private set; }

    /// <summary>When the file was first seen as it is now.</summary>
    public TimeSpan UnchangedSince { get; private set; }

    public TimeSpan SeenAt { get; private set; }

    /// <summary>There is other evidence than our own waiting that the file has stopped growing.</summary>
    public bool LooksComplete { get; set; }

    /// <summary>What came of reading the file as it is now.</summary>
    public FileReport? LastReport { get; private set; }

    /// <summary>Shows that the ledger was found to have all of the file as it is now.</summary>
    public ObjectSeal? Seal { get; private set; }

    /// <summary>A seal of it broke, perhaps because its file system changes the times of what is renamed.</summary>
    public bool HadBrokenSeal { get; private set; }

    /// <summary>A program may have written to it through a mapping, which no version shows.</summary>
    public bool HadWriter { get; private set; }

    /// <summary>The source to which this worker has just added records of the file.</summary>
    public long? FreshSourceId { get; private set; }

    /// <summary>The log has said that another version of the layout made its rows.</summary>
    public bool HasMetOtherLayout { get; set; }

    /// <summary>Null with a layout, or until it is recognised. A reading that is not completed clears it.</summary>
    public Recognition? Recognition { get; set; }

    /// <summary>The format that the log has named for it.</summary>
    public string? ToldFormat { get; set; }

    public int Retries { get; set; }

    /// <summary>How the metrics last counted it.</summary>
    public FileOutcome? CountedAs { get; set; }

    /// <returns>Whether the file has changed.</returns>
    public bool See(ObjectStatus status, TimeSpan now)
    {
        SeenAt = now;
        if (status.Version == Status.Version)
        {
            return false;
        }

        Status = status;
        UnchangedSince = now;
        LooksComplete = false;
        LastReport = null;
        Retries = 0;
        Seal = null;
        return true;
    }

    public void BreakSeal()
    {
        Seal = null;
        HadBrokenSeal = true;
    }

    public void Note(FileReport report, TimeSpan now)
    {
        if (report.Status is { } status)
        {
            See(status, now);
        }

        if (report.Request.HasWrittenEndMoved(report.WrittenEnd))
        {
            UnchangedSince = now;
            LooksComplete = false;
        }

        if (report.Counts.Records > 0)
        {
            FreshSourceId = report.SourceId;
        }

        if (report.Result is FileResult.Interrupted or FileResult.Unreadable or FileResult.Vanished)
        {
            Recognition = null;
        }

        LastReport = report;
        Seal = report.Seal;
        HadWriter = report is { Request.IsComplete: true, IsSettled: false };
    }

    /// <summary>Writes to the log, unless the last line about this file had the same subject.</summary>
    public void LogOnce(string? subject, Action write)
    {
        if (subject != _lastLogged)
        {
            _lastLogged = subject;
            write();
        }
    }
}
