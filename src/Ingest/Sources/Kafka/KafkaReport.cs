using Confluent.Kafka;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Health;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka;

/// <summary>
/// All that a Kafka pipeline tells its operator. A lasting problem is logged once, and is a silence until it ends.
/// Any thread may call it.
/// </summary>
internal sealed partial class KafkaReport(ClientSettings client, PipelineTelemetry telemetry, ILogger log) : IDisposable
{
    private const int MaxNamedPartitions = 12;

    private readonly ProblemSet _cluster = new("cluster", telemetry, log);
    private readonly ProblemSet _topics = new("topic", telemetry, log);
    private readonly ProblemSet _patterns = new("pattern", telemetry, log);
    private readonly ProblemSet _group = new("group", telemetry, log);
    private readonly ProblemSet _partitions = new("partitions", telemetry, log);

    /// <summary>What is said only once: error codes, and the client's remarks on its settings.</summary>
    private readonly HashSet<object> _told = [];

    private int _hasStarted;
    private int _hasWarnedOfIds;

    public bool IsClusterSilent => _cluster.HasAny;

    /// <summary>Something else is reported that keeps a worker from taking partitions.</summary>
    public bool ExplainsAnEmptyAssignment =>
        _cluster.HasAny || _topics.HasAny || _patterns.HasAny || telemetry.IsWaitingFor(Dependency.Database);

    public void Joining(string group)
    {
        if (client.IdleWarning is { } warning)
        {
            LogWarning(log, warning);
        }

        LogJoining(log, group);
    }

    /// <summary>The pipeline is not ready before this first happens.</summary>
    public void ClusterAnswers()
    {
        if (Interlocked.Exchange(ref _hasStarted, 1) == 0)
        {
            telemetry.Started();
        }

        if (_cluster.Show([]))
        {
            LogRecovered(log, client.Brokers);
        }
    }

    public void ClusterIsSilent(ConnectionTrouble trouble)
    {
        var reason = trouble.IsRefusal ? SilenceReason.Refused : SilenceReason.Unreachable;
        _cluster.Show([new Problem("", reason, trouble.Explain())]);
        telemetry.Retried(Dependency.Kafka);
    }

    public void TopicsSeen(IEnumerable<TopicFacts> topics)
    {
        if (_topics.Show([.. topics.Where(topic => topic.Error != ErrorCode.NoError).Select(Describe)]))
        {
            LogProblemEnded(log, "All topics can be seen now.");
        }

        if (_topics.HasAny)
        {
            telemetry.Retried(Dependency.Kafka);
        }
    }

    /// <param name="isAllThereIs">Beside other topics, a pattern may just be waiting for its first.</param>
    public void PatternsUnmatched(IReadOnlyList<string> patterns, bool isAllThereIs)
    {
        var problems = patterns.Select(pattern => new Problem(
            pattern,
            SilenceReason.Missing,
            $"No topic on {client.Brokers} matches the pattern {pattern}, of those that our user may describe. "
                + "Waiting for one to be created."
        ));
        _patterns.Show(isAllThereIs ? [.. problems] : []);
        foreach (var problem in problems.Where(problem => IsNew(problem) && !isAllThereIs))
        {
            LogWarning(log, problem.Message);
        }
    }

    public void GroupRefused()
    {
        const string Message = "Kafka refuses us the consumer group. Our user needs Read on it; --group names another.";
        _group.Show([new Problem("", SilenceReason.Refused, Message)]);
        telemetry.Retried(Dependency.Kafka);
    }

    public void GroupStalled(string cause) =>
        _group.Show([new Problem("", SilenceReason.Stalled, $"This worker reads nothing: {client.Redact(cause)}.")]);

    public void GroupSettled()
    {
        if (_group.Show([]))
        {
            LogProblemEnded(log, "This worker is in its consumer group now.");
        }
    }

    public void PartitionsStalled(IReadOnlyDictionary<TopicPartition, Stall> stalls)
    {
        if (_partitions.Show([.. stalls.GroupBy(stall => stall.Value, stall => stall.Key).Select(Describe)]))
        {
            LogProblemEnded(log, "All of this worker's partitions answer again.");
        }
    }

    /// <summary>An error that the client goes on after.</summary>
    public void ClientError(Error error)
    {
        var reason = client.Redact(error.Reason);
        switch (error.Code)
        {
            case ErrorCode.GroupAuthorizationFailed or ErrorCode.TopicAuthorizationFailed:
            case ErrorCode.Local_Transport
            or ErrorCode.Local_AllBrokersDown
            or ErrorCode.Local_Resolve
            or ErrorCode.Local_TimedOut
            or ErrorCode.Local_Ssl
            or ErrorCode.Local_Authentication
            or ErrorCode.UnknownTopicOrPart
            or ErrorCode.Local_UnknownTopic
            or ErrorCode.Local_Destroy:
                // The watches report these, and know when they end.
                LogClientError(log, LogLevel.Debug, reason);
                break;
            default:
                LogClientError(log, IsNew(error.Code) ? LogLevel.Warning : LogLevel.Debug, reason);
                break;
        }
    }

    public void ClientLog(LogMessage message)
    {
        Action<ILogger, string, string> write = client.IsDebugging ? LogClientDebug : LogClient;
        write(log, message.Facility, client.Redact(message.Message));
    }

    /// <summary>The client names the properties that a consumer has no use for, which the user must hear.</summary>
    public void ConsumerLog(LogMessage message)
    {
        // The client starts each line with its thread, as "[thrd:app]: ".
        var text = message.Message.Split("]: ", 2)[^1];
        if (message.Facility == "CONFWARN" && IsNew(text))
        {
            LogClientError(log, LogLevel.Warning, client.Redact(text));
        }
        else
        {
            ClientLog(message);
        }
    }

    public void BrokersGiveNoIds()
    {
        if (Interlocked.Exchange(ref _hasWarnedOfIds, 1) == 0)
        {
            LogNoIds(log);
        }
    }

    public void Claimed(IReadOnlyList<AssignedPartition> partitions)
    {
        if (partitions.Count > 0)
        {
            var positions = List(partitions, partition => $"{partition.Name} from {partition.Next}");
            LogClaimed(log, positions);
        }
    }

    public void Released(IReadOnlyList<AssignedPartition> partitions)
    {
        foreach (var partition in partitions)
        {
            telemetry.Lag.TryRemove((partition.Key.Topic, partition.Key.Partition), out _);
            telemetry.Progress.TryRemove(partition.Claim.SourceId, out _);
        }

        if (partitions.Count > 0)
        {
            var names = List(partitions, partition => partition.Name);
            LogReleased(log, names);
        }
    }

    public void Position(AssignedPartition partition, long committed)
    {
        var end = Math.Max(committed, partition.BrokerEnd);
        telemetry.Lag[(partition.Key.Topic, partition.Key.Partition)] = end - committed;
        telemetry.Progress[partition.Claim.SourceId] = new SourceProgress(committed, end);
    }

    public void Finished(MessageBatch batch) =>
        telemetry.MessagesCommitted(
            batch.Slices.Sum(slice => slice.Messages),
            batch.Slices.Sum(slice => slice.Tombstones)
        );

    public void OffsetsLost(string problem, long count, bool goesOn)
    {
        telemetry.OffsetsLost(count);
        if (goesOn)
        {
            LogLost(log, problem);
        }
    }

    public void Rejoining(string reason) => LogRejoining(log, client.Redact(reason));

    /// <summary>A pipeline that starts afresh finds its problems again.</summary>
    public void Dispose() => Array.ForEach([_cluster, _topics, _patterns, _group, _partitions], set => set.Close());

    private static string List<T>(IReadOnlyList<T> partitions, Func<T, string> describe) =>
        string.Join(", ", partitions.Take(MaxNamedPartitions).Select(describe))
        + (partitions.Count > MaxNamedPartitions ? $" and {partitions.Count - MaxNamedPartitions} more" : "");

    private Problem Describe(IGrouping<Stall, TopicPartition> alike)
    {
        var names = List([.. alike.OrderBy(key => (key.Topic, key.Partition.Value))], AssignedPartition.NameOf);
        var message = $"Nothing arrives from {names}: {client.Redact(alike.Key.Cause)}";
        return new Problem(message, alike.Key.Reason, message);
    }

    private Problem Describe(TopicFacts topic) =>
        topic switch
        {
            { IsMissing: true } => new(
                topic.Name,
                SilenceReason.Missing,
                $"The topic '{topic.Name}' does not exist on {client.Brokers}. Waiting for it to be created."
            ),
            { Error: ErrorCode.TopicAuthorizationFailed } => new(
                topic.Name,
                SilenceReason.Refused,
                $"Kafka refuses us the topic '{topic.Name}'. Our user needs Describe and Read on it."
            ),
            _ => new(
                topic.Name,
                SilenceReason.Stalled,
                $"Kafka does not describe the topic '{topic.Name}' ({topic.Error.GetReason()})."
            ),
        };

    private bool IsNew(object news)
    {
        lock (_told)
        {
            return _told.Add(news);
        }
    }
}
