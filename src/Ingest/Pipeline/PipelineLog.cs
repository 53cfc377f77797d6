using Microsoft.Extensions.Logging;

namespace Ingest.Pipeline;

/// <summary>What a pipeline logs as it starts.</summary>
internal static partial class PipelineLog
{
    [LoggerMessage(EventId = 113, EventName = "TablesChanged", Level = LogLevel.Information, Message = "{Change}")]
    public static partial void TablesChanged(this ILogger log, string change);

    [LoggerMessage(
        EventId = 114,
        EventName = "Interpreted",
        Level = LogLevel.Information,
        Message = "Records run in the interpreter, which is slower: {Reason}."
    )]
    public static partial void Interpreted(this ILogger log, string reason);

    [LoggerMessage(
        EventId = 119,
        EventName = "CaseInterpreted",
        Level = LogLevel.Information,
        Message = "Some kinds of record run in the interpreter, which is slower: {Reason}."
    )]
    public static partial void CaseInterpreted(this ILogger log, string reason);

    [LoggerMessage(EventId = 117, EventName = "PipelinesCompete", Level = LogLevel.Warning, Message = "{Warning}")]
    public static partial void PipelinesCompete(this ILogger log, string warning);
}
