using System.Text;
using Confluent.Kafka;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Partitions;
using Ingest.Sources.Kafka.Reporting;

namespace Ingest.Sources.Kafka.Claiming;

/// <summary>
/// The partitions that one consumer holds under a claim, and what it has to tell Kafka about them. The polling thread
/// owns it.
/// </summary>
internal sealed class Assignment(IConsumer<Ignore, Ignore> consumer, PartitionReport report)
{
    private readonly Dictionary<TopicPartition, AssignedPartition> _partitions = [];
    private readonly List<AssignedPartition> _unchecked = [];
    private volatile IReadOnlyList<TopicIdentity> _topics = [];
    private volatile IReadOnlyList<TopicPartition> _unclaimed = [];
    private AssignedPartition? _latest;
    private nint _latestTopic;

    public IReadOnlyCollection<AssignedPartition> Partitions => _partitions.Values;

    /// <summary>Safe to read from any thread.</summary>
    public IReadOnlyList<TopicIdentity> Topics => _topics;

    /// <summary>Assigned, but the brokers have not said where they start. Safe to read from any thread.</summary>
    public IReadOnlyList<TopicPartition> Unclaimed => _unclaimed;

    public bool HasUncheckedPositions => _unchecked.Count > 0;

    public bool Has(TopicPartition key) => _partitions.ContainsKey(key) || _unclaimed.Contains(key);

    /// <summary>A parked partition stays paused for the rest of the session.</summary>
    public bool IsParked(TopicPartition key) => _partitions.GetValueOrDefault(key) is { FetchState.IsDamaged: true };

    public void AddUnclaimed(IEnumerable<TopicPartition> keys) => _unclaimed = [.. _unclaimed, .. keys];

    public void Add(IReadOnlyList<AssignedPartition> partitions)
    {
        foreach (var partition in partitions)
        {
            _partitions.Add(partition.Key, partition);
        }

        _unchecked.AddRange(partitions.Where(partition => partition.LeaderEpoch is not null));
        report.Claimed(partitions);
        NoteChange();
    }

    public void Release(IReadOnlyList<TopicPartition> keys)
    {
        _unclaimed = [.. _unclaimed.Except(keys)];
        List<AssignedPartition> released = [.. keys.Select(_partitions.GetValueOrDefault).OfType<AssignedPartition>()];
        foreach (var partition in released)
        {
            _partitions.Remove(partition.Key);
            partition.Release();
        }

        report.Released(released);
        NoteChange();
    }

    /// <summary>
    /// Null for a partition that has no claim. Many messages in a row come from one partition, so the last answer is
    /// usually right.
    /// </summary>
    public AssignedPartition? Find(in PolledMessage message)
    {
        var isSameTopic = _latestTopic != 0 && _latestTopic == message.TopicHandle;
        if (isSameTopic && _latest is { } latest && latest.Key.Partition.Value == message.Partition)
        {
            return latest;
        }

        _latestTopic = message.TopicHandle;
        var key = new TopicPartition(Encoding.UTF8.GetString(message.Topic), message.Partition);
        _latest = _partitions.GetValueOrDefault(key);
        if (_latest is not null)
        {
            ReadBrokerEnd(_latest);
        }

        return _latest;
    }

    /// <summary>
    /// Has the broker check that the log was not truncated under the stored positions, which the client does for a seek
    /// but not for an assignment. False while a partition is not yet fetching, and so cannot seek.
    /// </summary>
    public bool TryCheckPositions()
    {
        _unchecked.RemoveAll(partition => partition.IsReleased || TrySeek(partition));
        return _unchecked.Count == 0;
    }

    /// <summary>
    /// Like <see cref="Find"/>, for what would move a partition on. That must not happen from a position that was never
    /// checked, so what comes before the check gives null, and is fetched again after it.
    /// </summary>
    /// <exception cref="StaleSessionException">The client cannot be made to fetch it again.</exception>
    public AssignedPartition? FindChecked(in PolledMessage message)
    {
        var partition = Find(message);
        if (_unchecked.Count == 0 || partition is null || !_unchecked.Contains(partition))
        {
            return partition;
        }

        // If the client remembered having handed this over, its next pause would make it go on after it.
        TryCheckPositions();
        var willBeFetchedAgain = !_unchecked.Contains(partition) && consumer.Position(partition.Key) == Offset.Unset;
        if (!willBeFetchedAgain)
        {
            throw new StaleSessionException($"{partition.Name} was read before its position could be checked");
        }

        return null;
    }

    /// <summary>
    /// The epoch of the transaction marker that ends a partition. The last message's would not do: the leader may
    /// have changed between the two, and the marker would then seem to have been truncated.
    /// </summary>
    public int? FindEpochBefore(AssignedPartition partition, long end)
    {
        var position = consumer.PositionTopicPartitionOffset(partition.Key);
        return position.Offset == end && position.LeaderEpoch >= 0 ? position.LeaderEpoch : null;
    }

    /// <summary>Stops fetching a partition whose next batch cannot be read.</summary>
    public void Park(AssignedPartition partition, string damage)
    {
        partition.FetchState.Damage = damage;
        partition.FetchState.TimeWithoutSuccess = TimeSpan.Zero;
        consumer.Pause([partition.Key]);
    }

    /// <summary>The client tells of a partition's end, or that it is forbidden, once after each pause.</summary>
    public void AskAgain(List<AssignedPartition> partitions)
    {
        if (partitions.Count > 0)
        {
            // A pause drops the fetch under way, so asking again before the answer would starve a slow link.
            partitions.ForEach(partition => partition.FetchState.WaitsToBeAsked = false);
            var keys = partitions.ConvertAll(partition => partition.Key);
            consumer.Pause(keys);
            consumer.Resume(keys);
        }
    }

    /// <summary>
    /// Hands the stored positions to the client, which commits them to the group in the background, and when it gives a
    /// partition up.
    /// </summary>
    public void MirrorPositions()
    {
        foreach (var partition in _partitions.Values)
        {
            var committed = partition.FindCommitted();
            SkipDuringRebalance(() => consumer.StoreOffset(new TopicPartitionOffset(partition.Key, committed)));
            ReadBrokerEnd(partition);
            report.Position(partition, committed);
        }
    }

    /// <summary>The client refuses calls about a partition for a moment around each rebalance.</summary>
    private static void SkipDuringRebalance(Action call)
    {
        try
        {
            call();
        }
        catch (KafkaException refusal)
            when (refusal.Error.Code is ErrorCode.Local_State or ErrorCode.Local_UnknownPartition)
        {
            // The next round tries again.
        }
    }

    private bool TrySeek(AssignedPartition partition) =>
        CheckedSeek.Try(consumer, partition.Key, partition.Next, partition.LeaderEpoch!.Value);

    private void ReadBrokerEnd(AssignedPartition partition) =>
        SkipDuringRebalance(() => partition.NoteBrokerEnd(consumer.GetWatermarkOffsets(partition.Key).High));

    private void NoteChange()
    {
        _latest = null;
        _topics = [.. _partitions.Values.Select(partition => partition.Topic).Distinct()];
    }
}
