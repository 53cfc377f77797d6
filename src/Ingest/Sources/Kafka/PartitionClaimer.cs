using System.Collections.Concurrent;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>Turns the group's assignment into claims in the ledger, waiting out outages of either side.</summary>
internal sealed class PartitionClaimer(KafkaOptions options, LoadPipeline pipeline, ClusterProbe probe, TopicWatch watch, KafkaReport report)
{
    private readonly Destination _ledger = pipeline.Destination;
    private readonly ConcurrentDictionary<TopicIdentity, BadMessageRun> _badRuns = new();

    /// <exception cref="StaleSessionException">A topic or a source went away meanwhile.</exception>
    public async Task<List<AssignedPartition>> ClaimAsync(IReadOnlyList<TopicPartition> assignment, CancellationToken cancellation)
    {
        var claimed = new List<AssignedPartition>();
        var partitions = assignment.ToLookup(partition => partition.Topic, partition => partition.Partition.Value);
        foreach (var facts in await watch.DescribeAsync(partitions.Select(topic => topic.Key), cancellation))
        {
            claimed.AddRange(await ClaimTopicAsync(facts, [.. partitions[facts.Name]], cancellation));
        }

        return claimed;
    }

    private async Task<IEnumerable<AssignedPartition>> ClaimTopicAsync(TopicFacts facts, int[] partitions, CancellationToken cancellation)
    {
        if (facts.IsMissing || partitions.Max() >= facts.PartitionCount)
        {
            throw new StaleSessionException($"the topic '{facts.Name}' has changed since it was assigned");
        }

        if (facts.Id is null)
        {
            report.BrokersGiveNoIds();
        }

        var topic = new TopicIdentity(facts.Name, facts.Id, facts.ClusterId);
        var known = await FindAsync(topic, cancellation);
        if (!partitions.All(known.SourceIds.ContainsKey))
        {
            await RegisterAsync(topic, [.. Enumerable.Range(0, facts.PartitionCount).Except(known.SourceIds.Keys)], known.IsNameNew, cancellation);
            known = await FindAsync(topic, cancellation);
        }

        var sourceIds = Array.ConvertAll(partitions, partition => known.SourceIds.GetValueOrDefault(partition));
        var claims = await _ledger.RunAsync(
            (connection, token) => PartitionRegistry.ClaimAsync(connection, topic, sourceIds, pipeline.Plan.Layout.Fingerprint, token), cancellation);
        if (claims.Count < partitions.Length)
        {
            throw new StaleSessionException($"a source of the topic '{topic.Name}' was removed from the ledger");
        }

        var badRun = _badRuns.GetOrAdd(topic, new BadMessageRun(options.MaxBadMessages, claims.Values.Sum(claim => claim.BadRun)));
        return partitions.Zip(sourceIds, (partition, sourceId) => new AssignedPartition(topic, partition, claims[sourceId], badRun));
    }

    private Task<KnownPartitions> FindAsync(TopicIdentity topic, CancellationToken cancellation) =>
        _ledger.RunAsync((connection, token) => PartitionRegistry.FindAsync(connection, _ledger.Schema, topic, token), cancellation);

    /// <summary>
    /// Registers all the topic's new partitions at once, other workers' too, so that "latest" is one moment for the topic.
    /// Partitions that appear after that moment hold only later messages, and start at their beginning.
    /// </summary>
    private async Task RegisterAsync(TopicIdentity topic, int[] partitions, bool isNameNew, CancellationToken cancellation)
    {
        var ends = await FindOffsetsAsync(OffsetSpec.Latest());
        var starts = options.Start switch
        {
            { Time: { } time } => await FindOffsetsAsync(OffsetSpec.ForTimestamp(time.ToUnixTimeMilliseconds())),
            { IsLatest: true } when isNameNew => ends,
            _ => await FindOffsetsAsync(OffsetSpec.Earliest()),
        };
        var bounds = Array.ConvertAll(partitions, partition => new PartitionBounds(partition, starts[partition] < 0 ? ends[partition] : starts[partition], ends[partition]));
        await _ledger.RunAsync((connection, token) => PartitionRegistry.RegisterAsync(connection, _ledger.Schema, topic, bounds, token), cancellation);

        Task<Dictionary<int, long>> FindOffsetsAsync(OffsetSpec place) => watch.PersistAsync(
            async () =>
            {
                // A topic that was deleted would be asked about for ever.
                await watch.ConfirmAsync([topic], cancellation);
                return await probe.FindOffsetsAsync(topic.Name, partitions, place);
            },
            cancellation);
    }
}
