using Confluent.Kafka;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Options;
using Ingest.Sources.Kafka.Partitions;
using Ingest.Sources.Kafka.Reporting;

namespace Ingest.Sources.Kafka.Topics;

/// <summary>
/// Makes sure that topics are still the ones that were claimed, and reports what keeps us from them. The consumer
/// itself reads on in a topic that was deleted and created again, at the old offsets, and says nothing.
/// </summary>
internal sealed class TopicWatch(KafkaOptions options, ClusterProbe probe, KafkaReport report, TimeProvider time)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    private volatile HashSet<TopicPartition> _leaderless = [];

    public Subscription Subscription { get; } = new(options, time);

    /// <summary>As the cluster last said.</summary>
    public bool IsLeaderless(TopicPartition partition) => _leaderless.Contains(partition);

    public async Task<T> AskUntilAnsweredAsync<T>(Func<Task<T>> question, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await question().WaitAsync(cancellation);
            }
            catch (KafkaException failure)
            {
                report.Client.Error(failure.Error);
                await Task.Delay(RetryDelay, time, cancellation);
            }
        }
    }

    /// <summary>Goes on until it is cancelled.</summary>
    /// <exception cref="StaleSessionException">An assigned topic was deleted.</exception>
    public async Task WatchAsync(Func<IReadOnlyList<TopicIdentity>> assigned, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                await CheckAsync(assigned(), cancellation);
            }
            catch (KafkaException)
            {
                report.Cluster.DidNotAnswer(probe.Trouble);
            }

            await Task.Delay(Interval, time, cancellation);
        }
    }

    /// <summary>
    /// Shows that the messages read so far came from these topics, and not from later ones of the same name.
    /// </summary>
    /// <exception cref="StaleSessionException">They may not have.</exception>
    public async Task ConfirmAsync(IEnumerable<TopicIdentity> topics, CancellationToken cancellation)
    {
        List<TopicIdentity> identified = [.. topics.Where(topic => topic.Id is not null).Distinct()];
        if (identified.Count == 0)
        {
            return;
        }

        var facts = await DescribeAsync(identified.Select(topic => topic.Name), cancellation);
        ThrowIfReplaced(identified, facts);

        // Waiting for one topic would hold up the others that share its batches.
        if (facts.FirstOrDefault(topic => topic.Error != ErrorCode.NoError) is { } unclear)
        {
            throw new StaleSessionException(
                $"Kafka does not describe the topic '{unclear.Name}' ({unclear.Error.GetReason()})"
            );
        }
    }

    /// <summary>Waits until the cluster answers, even if only with an error for a topic.</summary>
    public Task<TopicFacts[]> DescribeAsync(IEnumerable<string> topics, CancellationToken cancellation) =>
        AskUntilAnsweredAsync(() => probe.DescribeAsync([.. topics.Distinct()]), cancellation);

    private static IEnumerable<TopicPartition> FindLeaderless(TopicFacts topic) =>
        topic.Leaders.Where(led => led.Value is null).Select(led => new TopicPartition(topic.Name, led.Key));

    private static void ThrowIfReplaced(IEnumerable<TopicIdentity> claimed, TopicFacts[] facts)
    {
        var factsByName = facts.ToLookup(topic => topic.Name);
        foreach (var topic in claimed)
        {
            var now = factsByName[topic.Name].FirstOrDefault();
            if (now is null)
            {
                continue;
            }

            if (now.IsMissing)
            {
                throw new StaleSessionException($"the topic '{topic.Name}' was deleted");
            }

            if (topic.Id is not null && now.Id is not null && topic.Id != now.Id)
            {
                throw new StaleSessionException(
                    $"the topic '{topic.Name}' was deleted and created again, which makes it a new source"
                );
            }
        }
    }

    private async Task CheckAsync(IReadOnlyList<TopicIdentity> assigned, CancellationToken cancellation)
    {
        await Subscription.RefreshAsync(probe, Interval, cancellation);
        var assignedNames = assigned.Select(topic => topic.Name);
        var names = Subscription.Topics.Union(Subscription.Unlisted).Union(assignedNames);
        var facts = await probe.DescribeAsync([.. names]).WaitAsync(cancellation);
        _leaderless = [.. facts.SelectMany(FindLeaderless)];

        // A topic that a pattern found may go away, and then is just no longer matched.
        Subscription.ForgetDeleted(facts);
        report.Cluster.TopicsSeen(facts.Where(topic => !topic.IsMissing || Subscription.Named.Contains(topic.Name)));
        report.Cluster.PatternsUnmatched(Subscription.UnmatchedPatterns, hasOtherTopics: Subscription.Topics.Count > 0);
        report.Cluster.Answered();
        ThrowIfReplaced(assigned, facts);
    }
}
