using Confluent.Kafka;
using Ingest.Pipeline;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka;

/// <summary>All that a Kafka pipeline tells its operator. A lasting problem is logged once, and shows in <c>/readyz</c> until it ends. Any thread may call it.</summary>
internal sealed partial class KafkaReport(ClientSettings client, PipelineTelemetry telemetry, ILogger log)
{
    private const string Cluster = "cluster";
    private const string Group = "group";
    private const string Pattern = "pattern";
    private const int MaxNamedPartitions = 12;

    /// <summary>By what they are about: one of the constants above, or "topic NAME".</summary>
    private readonly SortedDictionary<string, (object Kind, string Message)> _problems = [];

    private readonly HashSet<ErrorCode> _seenErrors = [];
    private int _hasStarted;
    private int _hasWarnedOfIds;

    public void Joining(string group) => LogJoining(log, group);

    /// <summary>The pipeline is not ready before this first happens.</summary>
    public void ClusterAnswers()
    {
        if (Interlocked.Exchange(ref _hasStarted, 1) == 0)
        {
            telemetry.Started();
        }

        if (End(Cluster))
        {
            LogRecovered(log, client.Brokers);
        }
    }

    public void ClusterIsSilent(ConnectionTrouble trouble) => Begin(Cluster, trouble.IsRefusal, trouble.Explain());

    public void TopicSeen(TopicFacts topic)
    {
        var subject = $"topic {topic.Name}";
        if (topic.IsMissing)
        {
            Begin(subject, topic.Error, $"The topic '{topic.Name}' does not exist on {client.Brokers}. Waiting for it to be created.");
        }
        else if (topic.Error == ErrorCode.TopicAuthorizationFailed)
        {
            Begin(subject, topic.Error, $"Kafka refuses us the topic '{topic.Name}'. Our user needs Describe and Read on it.");
        }
        else
        {
            End(subject);
        }
    }

    /// <summary>An error that the client goes on after.</summary>
    public void ClientError(Error error)
    {
        var reason = client.Redact(error.Reason);
        switch (error.Code)
        {
            case ErrorCode.GroupAuthorizationFailed:
                Begin(Group, error.Code, "Kafka refuses us the consumer group. Our user needs Read on it; --group names another.");
                break;
            case ErrorCode.UnknownTopicOrPart when reason.Contains('^'):
                Begin(Pattern, error.Code, $"No topic on {client.Brokers} matches the pattern. Waiting for one to be created.");
                break;
            case ErrorCode.Local_Transport or ErrorCode.Local_AllBrokersDown or ErrorCode.Local_Resolve or ErrorCode.Local_TimedOut or ErrorCode.Local_Ssl
                or ErrorCode.Local_Authentication or ErrorCode.UnknownTopicOrPart or ErrorCode.Local_UnknownTopic or ErrorCode.Local_Destroy:
                // TopicWatch finds these too, and knows when they end.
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
            Array.ForEach([Group, Pattern], subject => End(subject));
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

    public void Finished(MessageBatch batch)
    {
        if (batch.Outcome == UnitOutcome.Committed)
        {
            telemetry.MessagesCommitted(batch.Slices.Sum(slice => slice.Messages), batch.Slices.Sum(slice => slice.Tombstones));
        }
    }

    public void OffsetsLost(string problem, long count, bool goesOn)
    {
        telemetry.OffsetsLost(count);
        if (goesOn)
        {
            LogLost(log, problem);
        }
    }

    public void Rejoining(string reason) => LogRejoining(log, client.Redact(reason));

    private static string List(IReadOnlyList<AssignedPartition> partitions, Func<AssignedPartition, string> describe) =>
        string.Join(", ", partitions.Take(MaxNamedPartitions).Select(describe))
        + (partitions.Count > MaxNamedPartitions ? $" and {partitions.Count - MaxNamedPartitions} more" : "");

    private bool IsNew(ErrorCode code)
    {
        lock (_problems)
        {
            return _seenErrors.Add(code);
        }
    }

    /// <param name="kind">The problem is logged again only if this changes.</param>
    private void Begin(string subject, object kind, string message)
    {
        lock (_problems)
        {
            if (!_problems.TryGetValue(subject, out var known) || !known.Kind.Equals(kind))
            {
                LogProblem(log, message);
            }

            _problems[subject] = (kind, message);
            ShowProblems();
        }
    }

    private bool End(string subject)
    {
        lock (_problems)
        {
            var wasKnown = _problems.Remove(subject);
            if (wasKnown)
            {
                ShowProblems();
            }

            return wasKnown;
        }
    }

    private void ShowProblems()
    {
        if (_problems.Count == 0)
        {
            telemetry.Recovered(Dependency.Kafka);
        }
        else
        {
            telemetry.WaitingFor(Dependency.Kafka, string.Join(' ', _problems.Values.Select(problem => problem.Message)));
        }
    }
}
