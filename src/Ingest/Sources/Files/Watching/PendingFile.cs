using Ingest.Telemetry;

namespace Ingest.Sources.Files.Watching;

/// <summary>A file that still needs attention. Only the watcher's own thread uses it.</summary>
internal sealed class PendingFile(string path)
{
    private string? _lastComplaint;

    public string Path => path;

    public FileStatus Status { get; private set; }

    /// <summary>When the file was first seen as it is now.</summary>
    public TimeSpan UnchangedSince { get; private set; }

    public TimeSpan SeenAt { get; private set; }

    /// <summary>There is other evidence than our own waiting that the file has stopped growing.</summary>
    public bool LooksComplete { get; set; }

    /// <summary>What came of reading the file as it is now.</summary>
    public FileReport? LastReport { get; private set; }

    /// <summary>Shows that the ledger was found to have all of the file as it is now.</summary>
    public FileSeal? Seal { get; private set; }

    /// <summary>Perhaps its file system changes the times of whatever is renamed.</summary>
    public bool HadBrokenSeal { get; private set; }

    /// <summary>A program may have written to it through a mapping, which no stamp shows.</summary>
    public bool HadWriter { get; private set; }

    /// <summary>The source to which this worker has just added records of the file.</summary>
    public long? FreshSourceId { get; private set; }

    public bool HasMetOtherLayout { get; set; }

    public int Retries { get; set; }

    /// <summary>How the metrics last counted it.</summary>
    public FileOutcome? CountedAs { get; set; }

    /// <returns>Whether the file has changed.</returns>
    public bool See(FileStatus status, TimeSpan now)
    {
        SeenAt = now;
        if (status.Stamp == Status.Stamp)
        {
            return false;
        }

        (Status, UnchangedSince, LooksComplete, LastReport, Retries) = (status, now, false, null, 0);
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

        var wasFilled = report.WrittenEnd is { } end && end != (report.Request.WrittenEnd ?? end);
        if (wasFilled)
        {
            UnchangedSince = now;
            LooksComplete = false;
        }

        FreshSourceId = report.Counts.Records > 0 ? report.SourceId : FreshSourceId;
        LastReport = report;
        Seal = report.Seal;
        HadWriter = report is { Request.IsComplete: true, IsSettled: false };
    }

    /// <summary>False if this is what was last logged of the file, which is not logged again.</summary>
    public bool IsNewComplaint(string? complaint)
    {
        var isNew = complaint != _lastComplaint;
        _lastComplaint = complaint;
        return isNew;
    }
}
