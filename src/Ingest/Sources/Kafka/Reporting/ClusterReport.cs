using System.Collections.Concurrent;
using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Reporting;

/// <summary>Reports whether the cluster answers, and whether the topics can be seen on it.</summary>
internal sealed class ClusterReport(ClientSettings client, PipelineTelemetry telemetry, ILogger log)
{
    private readonly ProblemSet _cluster = new("cluster", telemetry, log);
    private readonly ProblemSet _topics = new("topic", telemetry, log);
    private readonly ProblemSet _patterns = new("pattern", telemetry, log);
    private readonly ConcurrentDictionary<string, bool> _reportedPatterns = new();
    private int _hasStarted;
    private int _hasWarnedOfIds;

    public bool IsSilent => _cluster.HasAny;

    public bool HasProblems => _cluster.HasAny || _topics.HasAny || _patterns.HasAny;

    /// <summary>The pipeline is not ready before this first happens.</summary>
    public void Answered()
    {
        if (Interlocked.Exchange(ref _hasStarted, 1) == 0)
        {
            telemetry.Started();
        }

        var hasRecovered = _cluster.Clear();
        if (hasRecovered)
        {
            log.KafkaRecovered(client.Brokers);
        }
    }

    public void DidNotAnswer(ConnectionTrouble trouble)
    {
        var reason = trouble.IsRefusal ? SilenceReason.Refused : SilenceReason.Unreachable;
        _cluster.Show(reason, trouble.Explain());
        telemetry.Retried(Dependency.Kafka);
    }

    public void TopicsSeen(IEnumerable<TopicFacts> topics)
    {
        var troubled = topics.Where(topic => topic.Error != ErrorCode.NoError);
        var hasRecovered = _topics.Show([.. troubled.Select(DescribeTopic)]);
        if (hasRecovered)
        {
            log.KafkaProblemEnded("All topics can be seen now.");
        }

        if (_topics.HasAny)
        {
            telemetry.Retried(Dependency.Kafka);
        }
    }

    /// <param name="hasOtherTopics">The worker has something to read, so this is a warning and no silence.</param>
    public void PatternsUnmatched(IReadOnlyList<string> patterns, bool hasOtherTopics)
    {
        List<Problem> problems = [.. patterns.Select(DescribePattern)];
        _patterns.Show(hasOtherTopics ? [] : problems);
        foreach (var problem in problems)
        {
            var isNew = _reportedPatterns.TryAdd(problem.Subject, value: true);
            if (isNew && hasOtherTopics)
            {
                log.KafkaSettingIdle(problem.Message);
            }
        }
    }

    public void BrokersGiveNoIds()
    {
        if (Interlocked.Exchange(ref _hasWarnedOfIds, 1) == 0)
        {
            log.KafkaWithoutIds();
        }
    }

    public void CompactionIsUnknown(string topic) => log.CompactionUnknown(topic);

    public void Close()
    {
        _cluster.Close();
        _topics.Close();
        _patterns.Close();
    }

    private Problem DescribePattern(string pattern) =>
        new(
            pattern,
            SilenceReason.Missing,
            $"No topic on {client.Brokers} matches the pattern {pattern}, among those that the Kafka user may see. "
                + "Waiting for one to be created."
        );

    private Problem DescribeTopic(TopicFacts topic) =>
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
                $"Kafka refuses us the topic '{topic.Name}'. Grant the Kafka user Describe and Read on it."
            ),
            _ => new(
                topic.Name,
                SilenceReason.Stalled,
                $"Kafka does not describe the topic '{topic.Name}' ({topic.Error.GetReason()})."
            ),
        };
}
