using Microsoft.Extensions.Logging;

namespace Ingest.Worker;

internal static partial class WorkerLog
{
    [LoggerMessage(
        EventId = 100,
        EventName = "Listening",
        Level = LogLevel.Information,
        Message = "Serving the status page, /metrics, /healthz and /readyz at {Url}"
    )]
    public static partial void Listening(this ILogger log, string url);

    [LoggerMessage(
        EventId = 101,
        EventName = "ListeningWithoutPage",
        Level = LogLevel.Information,
        Message = "Serving /metrics, /healthz and /readyz at {Url} (the status page needs --status-token, as this "
            + "address is open to other machines)."
    )]
    public static partial void ListeningWithoutPage(this ILogger log, string url);

    [LoggerMessage(
        EventId = 102,
        EventName = "DefaultPortTaken",
        Level = LogLevel.Warning,
        Message = "Port {Port} is taken, so this worker serves on another. --listen picks one."
    )]
    public static partial void DefaultPortTaken(this ILogger log, int port);

    [LoggerMessage(EventId = 103, EventName = "DatabaseNotice", Level = LogLevel.Information, Message = "{Notice}")]
    public static partial void DatabaseNotice(this ILogger log, string notice);

    [LoggerMessage(
        EventId = 104,
        EventName = "EmbeddedServer",
        Level = LogLevel.Information,
        Message = "Rows go to {Address}. Query it with 'ingest sql', or with: {PsqlCommand}"
    )]
    public static partial void UsingEmbeddedServer(this ILogger log, string address, string psqlCommand);

    [LoggerMessage(
        EventId = 105,
        EventName = "PipelineStarted",
        Level = LogLevel.Information,
        Message = "Loading {Source} into the schema {Schema}."
    )]
    public static partial void PipelineStarted(this ILogger log, string source, string schema);

    [LoggerMessage(
        EventId = 118,
        EventName = "RecognitionStarted",
        Level = LogLevel.Information,
        Message = "Loading {Source} with no layout: each file's format is recognised by its content."
    )]
    public static partial void RecognitionStarted(this ILogger log, string source);

    [LoggerMessage(
        EventId = 107,
        EventName = "ChoreFailed",
        Level = LogLevel.Warning,
        Message = "Upkeep failed, and will be tried again. {Reason}"
    )]
    public static partial void ChoreFailed(this ILogger log, string reason);

    [LoggerMessage(
        EventId = 108,
        EventName = "StopOverdue",
        Level = LogLevel.Warning,
        Message = "Stopping without waiting for the batches under way. "
            + "The next start loads whatever they did not commit."
    )]
    public static partial void StopOverdue(this ILogger log);

    [LoggerMessage(
        EventId = 109,
        EventName = "Stopped",
        Level = LogLevel.Information,
        Message = "Stopped. Records loaded: {Records}; rejects: {Rejects}."
    )]
    public static partial void Stopped(this ILogger log, long records, long rejects);

    [LoggerMessage(
        EventId = 112,
        EventName = "WorkerFailed",
        Level = LogLevel.Error,
        Message = "The worker has stopped. {Reason}"
    )]
    public static partial void WorkerFailed(this ILogger log, string reason);

    [LoggerMessage(EventId = 116, EventName = "DatabaseWarning", Level = LogLevel.Warning, Message = "{Warning}")]
    public static partial void DatabaseWarning(this ILogger log, string warning);

    [LoggerMessage(
        EventId = 115,
        EventName = "LedgerWentBack",
        Level = LogLevel.Warning,
        Message = "The ledger has gone back, as after a failover to an older copy of the database. Loading starts "
            + "again from what it has now. Files that were moved or deleted since that copy was made must be put back."
    )]
    public static partial void LedgerWentBack(this ILogger log);
}
