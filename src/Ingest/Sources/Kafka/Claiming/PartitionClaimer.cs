using System.Collections.Concurrent;
using Confluent.Kafka;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Options;
using Ingest.Sources.Kafka.Partitions;
using Ingest.Sources.Kafka.Reporting;
using Ingest.Sources.Kafka.Topics;

namespace Ingest.Sources.Kafka.Claiming;

/// <summary>Turns the group's assignment into claims in the ledger, waiting out outages of either side.</summary>
internal sealed class PartitionClaimer(
    KafkaOptions options,
    PartitionStarts starts,
    LoadPipeline pipeline,
    ClusterProbe probe,
    TopicWatch watch,
    ClusterReport report,
    TimeProvider time
)
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);

    private readonly Destination _ledger = pipeline.Destination;
    private readonly ConcurrentDictionary<TopicIdentity, BadMessageStreak> _badStreaks = new();

    /// <summary>Leaves out the partitions whose start the brokers do not give, so that they hold up no other.</summary>
    /// <exception cref="StaleSessionException">A topic or a source went away meanwhile.</exception>
    public async Task<List<AssignedPartition>> ClaimAsync(
        IReadOnlyList<TopicPartition> assignment,
        CancellationToken cancellation
    )
    {
        var claimed = new List<AssignedPartition>();
        var partitions = assignment.ToLookup(partition => partition.Topic, partition => partition.Partition.Value);
        var topics = await watch.DescribeAsync(partitions.Select(topic => topic.Key), cancellation);
        foreach (var facts in topics)
        {
            claimed.AddRange(await ClaimTopicAsync(facts, [.. partitions[facts.Name]], cancellation));
        }

        return claimed;
    }

    /// <summary>Goes on until it is cancelled.</summary>
    /// <exception cref="StaleSessionException">A partition that was left out can now be claimed.</exception>
    public async Task WatchUnclaimedAsync(Func<IReadOnlyList<TopicPartition>> unclaimed, CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(RetryInterval, time, cancellation);
            foreach (var topic in unclaimed().GroupBy(key => key.Topic, key => key.Partition.Value))
            {
                var facts = await watch.DescribeAsync([topic.Key], cancellation);
                var sources = await FindSourcesAsync(facts[0], [.. topic], cancellation);
                if (sources.Count > 0)
                {
                    throw new StaleSessionException($"more partitions of the topic '{topic.Key}' can now be read");
                }
            }
        }
    }

    private static TopicIdentity Identify(TopicFacts facts) => new(facts.Name, facts.Id, facts.ClusterId);

    private async Task<IEnumerable<AssignedPartition>> ClaimTopicAsync(
        TopicFacts facts,
        int[] assigned,
        CancellationToken cancellation
    )
    {
        var sources = await FindSourcesAsync(facts, assigned, cancellation);
        if (sources.Count == 0)
        {
            return [];
        }

        var topic = Identify(facts);
        var firstState = await FindFirstStateAsync(facts, cancellation);
        long[] sourceIds = [.. sources.Values];
        var claims = await _ledger.RunAsync(
            (connection, token) =>
                PartitionRegistry.ClaimAsync(connection, topic, sourceIds, pipeline.Plan.Layout.Fingerprint, token),
            cancellation
        );
        if (claims.Count < sources.Count)
        {
            throw new StaleSessionException($"a source of the topic '{topic.Name}' was removed from the ledger");
        }

        var storedLength = claims.Values.Sum(claim => claim.BadRun);
        var badStreak = _badStreaks.GetOrAdd(topic, new BadMessageStreak(options.MaxBadMessages, storedLength));
        return sources.Select(source => new AssignedPartition(
            topic,
            source.Key,
            claims[source.Value],
            badStreak,
            firstState,
            time
        ));
    }

    /// <summary>The state at the beginning of the topic's partitions; null if it is not carried.</summary>
    private async Task<CarriedState?> FindFirstStateAsync(TopicFacts topic, CancellationToken cancellation)
    {
        if (!options.CarriesState)
        {
            return null;
        }

        var isCompacted = await watch.AskUntilAnsweredAsync(() => probe.IsCompactedAsync(topic), cancellation);
        if (isCompacted is null)
        {
            report.CompactionIsUnknown(topic.Name);
        }

        return new CarriedState(pipeline.Plan.Read.State!, MayBeCompacted: isCompacted ?? true);
    }

    /// <summary>The source of each of these partitions that has one, or can be given one now.</summary>
    private async Task<Dictionary<int, long>> FindSourcesAsync(
        TopicFacts facts,
        int[] partitions,
        CancellationToken cancellation
    )
    {
        if (facts.Error != ErrorCode.NoError && !facts.IsMissing)
        {
            return [];
        }

        if (facts.IsMissing || partitions.Max() >= facts.PartitionCount)
        {
            throw new StaleSessionException($"the topic '{facts.Name}' has changed since it was assigned");
        }

        if (facts.Id is null)
        {
            report.BrokersGiveNoIds();
        }

        var topic = Identify(facts);
        var known = await FindKnownAsync(topic, cancellation);
        if (!partitions.All(known.SourceIds.ContainsKey))
        {
            int[] unknown = [.. facts.Leaders.Keys.Except(known.SourceIds.Keys)];
            await RegisterAsync(topic, unknown, known, cancellation);
            known = await FindKnownAsync(topic, cancellation);
        }

        return partitions.Where(known.SourceIds.ContainsKey).ToDictionary(key => key, key => known.SourceIds[key]);
    }

    private async Task<KnownPartitions> FindKnownAsync(TopicIdentity topic, CancellationToken cancellation)
    {
        var known = await _ledger.RunAsync(
            (connection, token) => PartitionRegistry.FindAsync(connection, _ledger.Schema, topic, token),
            cancellation
        );
        starts.Remember(topic, known);
        return known;
    }

    /// <summary>Registers other workers' new partitions too, so that "latest" is one moment for the topic.</summary>
    private async Task RegisterAsync(
        TopicIdentity topic,
        int[] partitions,
        KnownPartitions known,
        CancellationToken cancellation
    )
    {
        var bounds = await watch.AskUntilAnsweredAsync(
            () => starts.FindAsync(probe, time, topic, partitions, known.IsNameNew),
            cancellation
        );
        if (bounds.Count > 0)
        {
            await watch.ConfirmAsync([topic], cancellation);
            await _ledger.RunAsync(
                (connection, token) =>
                    PartitionRegistry.RegisterAsync(connection, _ledger.Schema, topic, bounds, token),
                cancellation
            );
        }
    }
}
