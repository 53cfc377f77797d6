using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka;

internal sealed partial class KafkaReport
{
    [LoggerMessage(
        EventId = 300,
        EventName = "KafkaJoining",
        Level = LogLevel.Information,
        Message = "Joining the consumer group {Group}."
    )]
    private static partial void LogJoining(ILogger log, string group);

    [LoggerMessage(
        EventId = 302,
        EventName = "KafkaRecovered",
        Level = LogLevel.Information,
        Message = "Kafka at {Brokers} answers again."
    )]
    private static partial void LogRecovered(ILogger log, string brokers);

    [LoggerMessage(
        EventId = 303,
        EventName = "PartitionsClaimed",
        Level = LogLevel.Information,
        Message = "Reading {Partitions}."
    )]
    private static partial void LogClaimed(ILogger log, string partitions);

    [LoggerMessage(
        EventId = 304,
        EventName = "PartitionsReleased",
        Level = LogLevel.Information,
        Message = "No longer reading {Partitions}."
    )]
    private static partial void LogReleased(ILogger log, string partitions);

    [LoggerMessage(
        EventId = 305,
        EventName = "KafkaRejoining",
        Level = LogLevel.Warning,
        Message = "Joining the group again, to go on from the ledger: {Reason}."
    )]
    private static partial void LogRejoining(ILogger log, string reason);

    [LoggerMessage(
        EventId = 306,
        EventName = "OffsetsLost",
        Level = LogLevel.Warning,
        Message = "{Problem} This is recorded in ingest.lost_offsets, and loading goes on."
    )]
    private static partial void LogLost(ILogger log, string problem);

    [LoggerMessage(
        EventId = 307,
        EventName = "KafkaWithoutIds",
        Level = LogLevel.Warning,
        Message = "The brokers give no topic ids, as those before Kafka 2.8 do not. A topic that is deleted and created again may pass for the old one."
    )]
    private static partial void LogNoIds(ILogger log);

    [LoggerMessage(EventId = 308, EventName = "KafkaClientError", Message = "The Kafka client reports: {Reason}")]
    private static partial void LogClientError(ILogger log, LogLevel level, string reason);

    [LoggerMessage(
        EventId = 309,
        EventName = "KafkaClientLog",
        Level = LogLevel.Debug,
        Message = "librdkafka {Facility}: {Text}"
    )]
    private static partial void LogClient(ILogger log, string facility, string text);

    [LoggerMessage(
        EventId = 310,
        EventName = LogLimiter.UnlimitedEvent,
        Level = LogLevel.Information,
        Message = "librdkafka {Facility}: {Text}"
    )]
    private static partial void LogClientDebug(ILogger log, string facility, string text);

    [LoggerMessage(EventId = 311, EventName = "KafkaProblemEnded", Level = LogLevel.Information, Message = "{News}")]
    private static partial void LogProblemEnded(ILogger log, string news);

    [LoggerMessage(EventId = 312, EventName = "KafkaSettingIdle", Level = LogLevel.Warning, Message = "{Warning}")]
    private static partial void LogWarning(ILogger log, string warning);
}
