using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Reporting;

/// <summary>The log events of a Kafka pipeline. Operators filter by their ids, names and fields.</summary>
internal static partial class KafkaLog
{
    [LoggerMessage(
        EventId = 300,
        EventName = "KafkaJoining",
        Level = LogLevel.Information,
        Message = "Joining the consumer group {Group}."
    )]
    public static partial void KafkaJoining(this ILogger log, string group);

    [LoggerMessage(EventId = 301, EventName = "KafkaUnavailable", Level = LogLevel.Warning, Message = "{Problem}")]
    public static partial void KafkaUnavailable(this ILogger log, string problem);

    [LoggerMessage(
        EventId = 302,
        EventName = "KafkaRecovered",
        Level = LogLevel.Information,
        Message = "Kafka at {Brokers} answers again."
    )]
    public static partial void KafkaRecovered(this ILogger log, string brokers);

    [LoggerMessage(
        EventId = 303,
        EventName = "PartitionsClaimed",
        Level = LogLevel.Information,
        Message = "Reading {Partitions}."
    )]
    public static partial void PartitionsClaimed(this ILogger log, string partitions);

    [LoggerMessage(
        EventId = 304,
        EventName = "PartitionsReleased",
        Level = LogLevel.Information,
        Message = "No longer reading {Partitions}."
    )]
    public static partial void PartitionsReleased(this ILogger log, string partitions);

    [LoggerMessage(
        EventId = 305,
        EventName = "KafkaRejoining",
        Level = LogLevel.Warning,
        Message = "Joining the group again, to go on from the ledger: {Reason}."
    )]
    public static partial void KafkaRejoining(this ILogger log, string reason);

    [LoggerMessage(
        EventId = 306,
        EventName = "OffsetsLost",
        Level = LogLevel.Warning,
        Message = "{Problem} This is recorded in ingest.lost_offsets, and loading goes on."
    )]
    public static partial void OffsetsLost(this ILogger log, string problem);

    [LoggerMessage(
        EventId = 307,
        EventName = "KafkaWithoutIds",
        Level = LogLevel.Warning,
        Message = "The brokers give no topic ids, which came with Kafka 2.8. "
            + "If a topic is deleted and created again, it may be mistaken for the old one."
    )]
    public static partial void KafkaWithoutIds(this ILogger log);

    [LoggerMessage(EventId = 308, EventName = "KafkaClientError", Message = "The Kafka client reports: {Reason}")]
    public static partial void KafkaClientError(this ILogger log, LogLevel level, string reason);

    [LoggerMessage(
        EventId = 309,
        EventName = "KafkaClientLog",
        Level = LogLevel.Debug,
        Message = "librdkafka {Facility}: {Text}"
    )]
    public static partial void KafkaClientLog(this ILogger log, string facility, string text);

    [LoggerMessage(
        EventId = 310,
        EventName = LogLimiter.UnlimitedEvent,
        Level = LogLevel.Information,
        Message = "librdkafka {Facility}: {Text}"
    )]
    public static partial void KafkaClientDebug(this ILogger log, string facility, string text);

    [LoggerMessage(EventId = 311, EventName = "KafkaProblemEnded", Level = LogLevel.Information, Message = "{News}")]
    public static partial void KafkaProblemEnded(this ILogger log, string news);

    [LoggerMessage(EventId = 312, EventName = "KafkaSettingIdle", Level = LogLevel.Warning, Message = "{Warning}")]
    public static partial void KafkaSettingIdle(this ILogger log, string warning);

    [LoggerMessage(
        EventId = 313,
        EventName = "CompactionUnknown",
        Level = LogLevel.Warning,
        Message = "Kafka does not say whether the topic '{Topic}' is compacted, so each gap in its offsets counts as "
            + "damage to the state, even a transaction's marker. Grant the Kafka user DescribeConfigs on the topic."
    )]
    public static partial void CompactionUnknown(this ILogger log, string topic);

    [LoggerMessage(
        EventId = 314,
        EventName = "CarriedStateUnknown",
        Level = LogLevel.Warning,
        Message = "No state is stored for {Partitions}: the earlier messages were not loaded with this layout's state "
            + "carried along. Columns that use state are NULL until messages set it."
    )]
    public static partial void CarriedStateUnknown(this ILogger log, string partitions);
}
