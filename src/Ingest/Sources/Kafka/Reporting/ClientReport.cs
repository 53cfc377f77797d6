using System.Collections.Concurrent;
using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Reporting;

/// <summary>Passes on the Kafka client's own errors and log lines, without secrets. Each warning comes once.</summary>
internal sealed class ClientReport(ClientSettings client, ILogger log)
{
    /// <summary>The watches report these errors in their own words, and know when they end.</summary>
    private static readonly HashSet<ErrorCode> WatchedErrors =
    [
        ErrorCode.GroupAuthorizationFailed,
        ErrorCode.TopicAuthorizationFailed,
        ErrorCode.Local_Transport,
        ErrorCode.Local_AllBrokersDown,
        ErrorCode.Local_Resolve,
        ErrorCode.Local_TimedOut,
        ErrorCode.Local_Ssl,
        ErrorCode.Local_Authentication,
        ErrorCode.UnknownTopicOrPart,
        ErrorCode.Local_UnknownTopic,
        ErrorCode.Local_Destroy,
    ];

    private readonly ConcurrentDictionary<ErrorCode, bool> _seenErrors = new();
    private readonly ConcurrentDictionary<string, bool> _seenWarnings = new();

    /// <summary>An error that the client goes on after.</summary>
    public void Error(Error error)
    {
        var level = LogLevel.Debug;
        if (!WatchedErrors.Contains(error.Code) && IsFirst(_seenErrors, error.Code))
        {
            level = LogLevel.Warning;
        }

        var reason = client.Redact(error.Reason);
        log.KafkaClientError(level, reason);
    }

    public void Log(LogMessage message)
    {
        var text = client.Redact(message.Message);
        if (client.IsDebugging)
        {
            log.KafkaClientDebug(message.Facility, text);
        }
        else
        {
            log.KafkaClientLog(message.Facility, text);
        }
    }

    /// <summary>The client names the properties that a consumer has no use for, which the user must hear.</summary>
    public void ConsumerLog(LogMessage message)
    {
        // The client starts each line with its thread, as "[thrd:app]: ".
        var text = message.Message.Split("]: ", 2)[^1];
        if (message.Facility == "CONFWARN" && IsFirst(_seenWarnings, text))
        {
            log.KafkaClientError(LogLevel.Warning, client.Redact(text));
        }
        else
        {
            Log(message);
        }
    }

    private static bool IsFirst<T>(ConcurrentDictionary<T, bool> seen, T item)
        where T : notnull => seen.TryAdd(item, value: true);
}
