using System.Collections.Concurrent;
using Confluent.Kafka;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>Turns the group's assignment into claims in the ledger, waiting out outages of either side.</summary>
internal sealed class PartitionClaimer(
    KafkaOptions options,
    PartitionStarts starts,
    LoadPipeline pipeline,
    ClusterProbe probe,
    TopicWatch watch,
    KafkaReport report
)
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);

    private readonly Destination _ledger = pipeline.Destination;
    private readonly ConcurrentDictionary<TopicIdentity, BadMessageRun> _badRuns = new();

    /// <summary>Leaves out the partitions whose start the brokers do not give, so that they hold up no other.</summary>
    /// <exception cref="StaleSessionException">A topic or a source went away meanwhile.</exception>
    public async Task<List<AssignedPartition>> ClaimAsync(
        IReadOnlyList<TopicPartition> assignment,
        CancellationToken cancellation
    )
    {
        var claimed = new List<AssignedPartition>();
        var partitions = assignment.ToLookup(partition => partition.Topic, partition => partition.Partition.Value);
        foreach (var facts in await watch.DescribeAsync(partitions.Select(topic => topic.Key), cancellation))
        {
            claimed.AddRange(await ClaimTopicAsync(facts, [.. partitions[facts.Name]], cancellation));
        }

        return claimed;
    }

    /// <summary>Runs until it is cancelled.</summary>
    /// <exception cref="StaleSessionException">A partition that was left out can now be claimed.</exception>
    public async Task WatchUnclaimedAsync(Func<IReadOnlyList<TopicPartition>> unclaimed, CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(RetryInterval, cancellation);
            foreach (var topic in unclaimed().GroupBy(key => key.Topic, key => key.Partition.Value))
            {
                var facts = await watch.DescribeAsync([topic.Key], cancellation);
                if (await FindSourcesAsync(facts[0], [.. topic], cancellation) is { Count: > 0 })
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
        int[] partitions = [.. sources.Keys];
        long[] sourceIds = [.. sources.Values];
        var claims = await _ledger.RunAsync(
            (connection, token) =>
                PartitionRegistry.ClaimAsync(connection, topic, sourceIds, pipeline.Plan.Layout.Fingerprint, token),
            cancellation
        );
        if (claims.Count < partitions.Length)
        {
            throw new StaleSessionException($"a source of the topic '{topic.Name}' was removed from the ledger");
        }

        var badRun = _badRuns.GetOrAdd(
            topic,
            new BadMessageRun(options.MaxBadMessages, claims.Values.Sum(claim => claim.BadRun))
        );
        return partitions.Zip(sourceIds, (partition, sourceId) =>
            new AssignedPartition(topic, partition, claims[sourceId], badRun)
        );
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
        var known = await FindAsync(topic, cancellation);
        if (!partitions.All(known.SourceIds.ContainsKey))
        {
            await RegisterAsync(topic, [.. facts.Leaders.Keys.Except(known.SourceIds.Keys)], known, cancellation);
            known = await FindAsync(topic, cancellation);
        }

        return partitions.Where(known.SourceIds.ContainsKey).ToDictionary(key => key, key => known.SourceIds[key]);
    }

    private async Task<KnownPartitions> FindAsync(TopicIdentity topic, CancellationToken cancellation)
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
        var bounds = await watch.PersistAsync(
            () => starts.FindAsync(probe, topic, partitions, known.IsNameNew),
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
