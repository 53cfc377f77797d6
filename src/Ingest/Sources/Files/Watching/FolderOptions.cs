namespace Ingest.Sources.Files.Watching;

internal enum AfterLoad
{
    Keep,
    Move,
    Delete,
}

/// <param name="Root">A full path, with no separator at its end.</param>
/// <param name="QuietTime">A file that has not changed for this long is complete.</param>
/// <param name="ScanInterval">The least time between scans. A folder that takes long to scan is scanned less often.</param>
internal sealed record FolderOptions(string Root, TimeSpan QuietTime, TimeSpan ScanInterval)
{
    public FileFilter Filter { get; init; } = new();

    public bool UsesEvents { get; init; } = true;

    public AfterLoad After { get; init; }

    public string? DoneFolder { get; init; }

    public string? FailedFolder { get; init; }
}
