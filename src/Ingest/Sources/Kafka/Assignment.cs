using System.Text;
using Confluent.Kafka;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>The partitions that one consumer holds under a claim, and what it has to tell Kafka about them. The polling thread owns it.</summary>
internal sealed class Assignment(IConsumer<Ignore, Ignore> consumer, KafkaReport report)
{
    private readonly Dictionary<TopicPartition, AssignedPartition> _partitions = [];
    private readonly List<AssignedPartition> _unchecked = [];
    private volatile IReadOnlyList<TopicIdentity> _topics = [];
    private AssignedPartition? _latest;
    private nint _latestTopic;

    public IReadOnlyCollection<AssignedPartition> Partitions => _partitions.Values;

    /// <summary>Safe to read from any thread.</summary>
    public IReadOnlyList<TopicIdentity> Topics => _topics;

    public bool HasUncheckedPositions => _unchecked.Count > 0;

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

    public void Release(IEnumerable<TopicPartition> keys)
    {
        List<AssignedPartition> released = [.. keys.Select(_partitions.GetValueOrDefault).OfType<AssignedPartition>()];
        foreach (var partition in released)
        {
            _partitions.Remove(partition.Key);
            partition.Release();
        }

        report.Released(released);
        NoteChange();
    }

    /// <summary>Null for a partition that has no claim. Messages come in long runs from one partition, so the last answer is usually right.</summary>
    public AssignedPartition? Find(in PolledMessage message)
    {
        if (_latest is { } latest && latest.Key.Partition.Value == message.Partition && _latestTopic != 0 && _latestTopic == message.TopicHandle)
        {
            return latest;
        }

        _latestTopic = message.TopicHandle;
        _latest = _partitions.GetValueOrDefault(new TopicPartition(Encoding.UTF8.GetString(message.Topic), message.Partition));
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
        _unchecked.RemoveAll(partition => partition.IsReleased || CheckedSeek.Try(consumer, partition.Key, partition.Next, partition.LeaderEpoch!.Value));
        return _unchecked.Count == 0;
    }

    /// <summary>Like <see cref="Find"/>, for what would move a partition on. That must not happen from a position that was never checked.</summary>
    /// <exception cref="StaleSessionException">The broker's answer came before the check.</exception>
    public AssignedPartition? FindChecked(in PolledMessage message)
    {
        var partition = Find(message);
        return _unchecked.Count > 0 && partition is not null && _unchecked.Contains(partition)
            ? throw new StaleSessionException($"{partition.Name} was read before its position could be checked")
            : partition;
    }

    /// <summary>Hands the stored positions to the client, which commits them to the group in the background, and when it gives a partition up.</summary>
    public void Mirror()
    {
        foreach (var partition in _partitions.Values)
        {
            var committed = partition.FindCommitted();
            UnlessOutOfState(() => consumer.StoreOffset(new TopicPartitionOffset(partition.Key, committed)));
            ReadBrokerEnd(partition);
            report.Position(partition, committed);
        }
    }

    /// <summary>The client refuses calls about a partition for a moment around each rebalance.</summary>
    private static void UnlessOutOfState(Action call)
    {
        try
        {
            call();
        }
        catch (KafkaException refusal) when (refusal.Error.Code is ErrorCode.Local_State or ErrorCode.Local_UnknownPartition)
        {
            // The next round tries again.
        }
    }

    private void ReadBrokerEnd(AssignedPartition partition) =>
        UnlessOutOfState(() => partition.NoteBrokerEnd(consumer.GetWatermarkOffsets(partition.Key).High));

    private void NoteChange()
    {
        _latest = null;
        _topics = [.. _partitions.Values.Select(partition => partition.Topic).Distinct()];
    }
}
