using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Watching;

/// <summary>The log events of a watched folder. Users filter on their names, ids and fields.</summary>
internal static partial class FolderLog
{
    [LoggerMessage(EventId = 200, Level = LogLevel.Information, Message = "Loaded {Records} from {Path}.")]
    public static partial void FileLoaded(this ILogger log, string records, string path);

    [LoggerMessage(EventId = 201, Level = LogLevel.Information, Message = "Skipped {Path}: {Reason}.")]
    public static partial void FileSkipped(this ILogger log, string path, string reason);

    [LoggerMessage(EventId = 202, Level = LogLevel.Warning, Message = "{Path}: {Problem}")]
    public static partial void FileDamaged(this ILogger log, string path, string problem);

    [LoggerMessage(EventId = 203, Level = LogLevel.Warning, Message = "{Path} is waiting: {Reason}")]
    public static partial void FileWaiting(this ILogger log, string path, string reason);

    [LoggerMessage(EventId = 204, Level = LogLevel.Error, Message = "{Path} failed: {Reason}")]
    public static partial void FileFailed(this ILogger log, string path, string reason);

    [LoggerMessage(
        EventId = 205,
        Level = LogLevel.Warning,
        Message = "Cannot read {Path}, and will try again: {Reason}"
    )]
    public static partial void FileUnreadable(this ILogger log, string path, string reason);

    [LoggerMessage(EventId = 210, Level = LogLevel.Information, Message = "Moved {Path} to {Target}.")]
    public static partial void FileMoved(this ILogger log, string path, string target);

    [LoggerMessage(EventId = 211, Level = LogLevel.Information, Message = "Deleted {Path}.")]
    public static partial void FileDeleted(this ILogger log, string path);

    [LoggerMessage(EventId = 212, Level = LogLevel.Warning, Message = "Kept {Path}, as {Reason}.")]
    public static partial void FileKept(this ILogger log, string path, string reason);

    [LoggerMessage(
        EventId = 213,
        Level = LogLevel.Warning,
        Message = "Cannot move or delete {Path}, and will try again: {Reason}"
    )]
    public static partial void FileNotRetired(this ILogger log, string path, string reason);

    [LoggerMessage(
        EventId = 214,
        Level = LogLevel.Warning,
        Message = "{Path} goes with the failed files, as {Reason}."
    )]
    public static partial void FileSetAside(this ILogger log, string path, string reason);

    [LoggerMessage(
        EventId = 215,
        Level = LogLevel.Warning,
        Message = "{Path} stays until it is stored in the schema {Schema} too, whose pipeline watches the same folder. "
            + "If that pipeline does not want it, give it an include or exclude pattern. If it is gone for good, "
            + "delete its row in ingest.watched_folders, or wait {Hours} hours."
    )]
    public static partial void FileWantedByOther(this ILogger log, string path, string schema, double hours);

    [LoggerMessage(EventId = 216, Level = LogLevel.Information, Message = "{Path}: {News}.")]
    public static partial void FileContinued(this ILogger log, string path, string news);

    [LoggerMessage(EventId = 217, Level = LogLevel.Warning, Message = "{Advice}")]
    public static partial void LayoutChanged(this ILogger log, string advice);

    [LoggerMessage(
        EventId = 220,
        Level = LogLevel.Warning,
        Message = "Cannot list the folder {Path}, and will try again: {Reason}"
    )]
    public static partial void FolderUnreadable(this ILogger log, string path, string reason);

    [LoggerMessage(EventId = 222, Level = LogLevel.Warning, Message = "So far in {Path}, {Note}")]
    public static partial void PatternIdle(this ILogger log, string path, string note);

    [LoggerMessage(
        EventId = 221,
        Level = LogLevel.Warning,
        Message = "The system sends no file events for {Path}, so only scans will find files: {Reason}"
    )]
    public static partial void EventsUnavailable(this ILogger log, string path, string reason);
}
