using Confluent.Kafka;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>Only a new consumer can go on. The message says why.</summary>
internal sealed class StaleSessionException(string reason) : Exception(reason);

/// <summary>
/// Makes sure that topics are still the ones that were claimed, and reports what keeps us from them. The consumer
/// itself reads on in a topic that was deleted and created again, at the old offsets, and says nothing.
/// </summary>
internal sealed class TopicWatch(KafkaOptions options, ClusterProbe probe, KafkaReport report)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    private volatile HashSet<TopicPartition> _leaderless = [];

    public Subscription Subscription { get; } = new(options);

    /// <summary>As the cluster last said.</summary>
    public bool IsLeaderless(TopicPartition partition) => _leaderless.Contains(partition);

    /// <summary>Asks until the cluster answers.</summary>
    public async Task<T> PersistAsync<T>(Func<Task<T>> question, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await question().WaitAsync(cancellation);
            }
            catch (KafkaException failure)
            {
                report.ClientError(failure.Error);
                await Task.Delay(RetryDelay, cancellation);
            }
        }
    }

    /// <summary>Runs until it is cancelled.</summary>
    /// <exception cref="StaleSessionException">An assigned topic was deleted.</exception>
    public async Task WatchAsync(Func<IReadOnlyList<TopicIdentity>> assigned, CancellationToken cancellation)
    {
        while (true)
        {
            var topics = assigned();
            try
            {
                await Subscription.RefreshAsync(probe, Interval, cancellation);
                var names = Subscription.Topics.Union(Subscription.Unlisted).Union(topics.Select(topic => topic.Name));
                var facts = await probe.DescribeAsync([.. names]).WaitAsync(cancellation);
                _leaderless = [.. facts.SelectMany(FindLeaderless)];

                // A topic that a pattern found may go away, and then is just no longer matched.
                Subscription.ForgetDeleted(facts);
                report.TopicsSeen(facts.Where(topic => !topic.IsMissing || Subscription.Named.Contains(topic.Name)));
                report.PatternsUnmatched(Subscription.UnmatchedPatterns, isAllThereIs: Subscription.Topics.Count == 0);
                report.ClusterAnswers();
                Compare(topics, facts);
            }
            catch (KafkaException)
            {
                report.ClusterIsSilent(probe.Trouble);
            }

            await Task.Delay(Interval, cancellation);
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
        Compare(identified, facts);

        // Waiting for one topic would hold up the others that share its batches.
        if (facts.FirstOrDefault(topic => topic.Error != ErrorCode.NoError) is { } unclear)
        {
            throw new StaleSessionException(
                $"the topic '{unclear.Name}' is not described ({unclear.Error.GetReason()})"
            );
        }
    }

    /// <summary>Waits until the cluster answers, be it with an error for a topic.</summary>
    public Task<TopicFacts[]> DescribeAsync(IEnumerable<string> topics, CancellationToken cancellation) =>
        PersistAsync(() => probe.DescribeAsync([.. topics.Distinct()]), cancellation);

    private static IEnumerable<TopicPartition> FindLeaderless(TopicFacts topic) =>
        topic.Leaders.Where(led => led.Value is null).Select(led => new TopicPartition(topic.Name, led.Key));

    private static void Compare(IEnumerable<TopicIdentity> topics, TopicFacts[] facts)
    {
        foreach (
            var (topic, now) in topics.Join(facts, topic => topic.Name, now => now.Name, (topic, now) => (topic, now))
        )
        {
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
}
