using System.Collections.Concurrent;
using Confluent.Kafka.Admin;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Options;

namespace Ingest.Sources.Kafka.Claiming;

/// <summary>
/// Decides where partitions start that the ledger does not know. It outlives a restart of the pipeline: if the ledger
/// goes back to before a partition was registered, "latest" must still mean the moment that it meant then.
/// </summary>
internal sealed class PartitionStarts(StartPoint start)
{
    private readonly ConcurrentDictionary<(TopicIdentity, int), long> _seen = new();

    /// <summary>Starts that were in the ledger before the pipeline's restart, and have not been seen since.</summary>
    private readonly ConcurrentDictionary<(TopicIdentity Topic, int), long> _unconfirmed = new();

    /// <summary>When "latest" was, for partitions whose leader did not answer then.</summary>
    private readonly ConcurrentDictionary<(TopicIdentity, int), DateTimeOffset> _missedMoments = new();

    public void NotePipelineStart()
    {
        foreach (var (key, offset) in _seen)
        {
            _unconfirmed[key] = offset;
        }
    }

    public void Remember(TopicIdentity topic, KnownPartitions known)
    {
        foreach (var (partition, offset) in known.Starts)
        {
            _seen[(topic, partition)] = offset;
            _unconfirmed.TryRemove((topic, partition), out _);
            _missedMoments.TryRemove((topic, partition), out _);
        }
    }

    /// <summary>Leaves out the partitions whose leader does not answer.</summary>
    /// <param name="isNameNew">Otherwise the partitions came after "latest", and start at their beginning.</param>
    public async Task<List<PartitionBounds>> FindAsync(
        ClusterProbe probe,
        TimeProvider time,
        TopicIdentity topic,
        int[] partitions,
        bool isNameNew
    )
    {
        var now = time.GetUtcNow();
        var ends = await probe.FindOffsetsAsync(topic.Name, partitions, OffsetSpec.Latest());
        var isLatestNow = start.IsLatest && isNameNew && !_unconfirmed.Keys.Any(key => key.Topic == topic);
        if (isLatestNow)
        {
            foreach (var unanswered in partitions.Except(ends.Keys))
            {
                _missedMoments.TryAdd((topic, unanswered), now);
            }
        }

        var bounds = new List<PartitionBounds>();
        foreach (var alike in ends.Keys.GroupBy(partition => Choose(topic, partition, isLatestNow)))
        {
            var starts = alike.Key switch
            {
                { Time: { } moment } => await AskAsync(alike, OffsetSpec.ForTimestamp(moment.ToUnixTimeMilliseconds())),
                { IsLatest: true } => alike.ToDictionary(partition => partition, partition => ends[partition]),
                _ => await AskAsync(alike, OffsetSpec.Earliest()),
            };
            foreach (var (partition, found) in starts)
            {
                // For a time after the last message, the broker gives a negative offset.
                var chosen = found < 0 ? ends[partition] : found;
                var offset = _unconfirmed.GetValueOrDefault((topic, partition), chosen);
                bounds.Add(new PartitionBounds(partition, offset, ends[partition]));
            }
        }

        return bounds;

        Task<Dictionary<int, long>> AskAsync(IEnumerable<int> some, OffsetSpec place) =>
            probe.FindOffsetsAsync(topic.Name, some, place);
    }

    private StartPoint Choose(TopicIdentity topic, int partition, bool isLatestNow)
    {
        if (_missedMoments.TryGetValue((topic, partition), out var moment))
        {
            return new StartPoint(Time: moment);
        }

        return start.IsLatest && !isLatestNow ? StartPoint.Earliest : start;
    }
}
