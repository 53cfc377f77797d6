using Ingest.Telemetry;

namespace Ingest.Sources.Files.Watching;

/// <summary>A file that still needs attention. Only the watcher's own thread uses it.</summary>
internal sealed class PendingFile(string path)
{
    public string Path => path;

    public FileStatus Status { get; private set; }

    /// <summary>When the file was first seen as it is now.</summary>
    public TimeSpan UnchangedSince { get; private set; }

    public TimeSpan SeenAt { get; private set; }

    /// <summary>There is other evidence than our own waiting that the file has stopped growing.</summary>
    public bool LooksComplete { get; set; }

    /// <summary>What came of reading the file as it is now.</summary>
    public FileReport? LastReport { get; set; }

    public int Retries { get; set; }

    /// <summary>What was last logged of it, which is not logged again.</summary>
    public string? LastComplaint { get; set; }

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
        return true;
    }
}
