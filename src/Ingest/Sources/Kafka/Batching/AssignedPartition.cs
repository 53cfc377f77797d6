using Confluent.Kafka;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Health;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>
/// A partition under one claim: how far it has been read, and how far it is stored. The polling thread owns it.
/// </summary>
internal sealed class AssignedPartition
{
    /// <summary>Ranges past a hole, which earlier batches committed while the hole's batch did not.</summary>
    private readonly Queue<SourceRange> _storedAhead;

    private readonly Queue<BatchSlice> _uncommitted = new();
    private volatile bool _isReleased;

    public AssignedPartition(TopicIdentity topic, int number, ClaimedPartition claimed, BadMessageRun badRun)
    {
        (Topic, Key, Claim, BadRun, LeaderEpoch) = (
            topic,
            new TopicPartition(topic.Name, number),
            claimed.Claim,
            badRun,
            claimed.LeaderEpoch
        );
        _storedAhead = new(claimed.Stored);
        Next = _storedAhead.TryPeek(out var first) && first.Start == 0 ? _storedAhead.Dequeue().End : 0;
        HoleEnd = FindHoleEnd();
    }

    public TopicIdentity Topic { get; }

    public TopicPartition Key { get; }

    public Claim Claim { get; }

    public BadMessageRun BadRun { get; }

    public Pulse Pulse { get; } = new();

    /// <summary>Every offset before this one is stored or in a batch.</summary>
    public long Next { get; private set; }

    /// <summary>The leader epoch of the message or marker just before <see cref="Next"/>, if there is one.</summary>
    public int? LeaderEpoch { get; private set; }

    /// <summary>
    /// Where the next range that is already stored starts; <see cref="long.MaxValue"/> if there is none.
    /// </summary>
    public long HoleEnd { get; private set; }

    /// <summary>The broker's end of the partition, as last seen.</summary>
    public long BrokerEnd { get; private set; }

    /// <summary>The partition's slice of the batch that is being filled.</summary>
    public BatchSlice? OpenSlice { get; private set; }

    /// <summary>The group took the partition away. Batches that are not yet decoded leave its messages out.</summary>
    public bool IsReleased => _isReleased;

    public TopicPartitionOffset Position => new(Key, Next);

    public string Name => NameOf(Key);

    public static string NameOf(TopicPartition key) => $"{key.Topic}-{key.Partition.Value}";

    /// <summary>The first offset that may not be stored yet. This, and never more, is what Kafka is told.</summary>
    public long FindCommitted()
    {
        while (_uncommitted.TryPeek(out var oldest) && oldest.IsCommitted)
        {
            _uncommitted.Dequeue();
        }

        return _uncommitted.TryPeek(out var slice) ? slice.Start : Next;
    }

    /// <summary>
    /// Puts the offsets up to <paramref name="end"/> in the batch. Those that held no message go with the rest, so
    /// slices tile.
    /// </summary>
    public BatchSlice ReadUpTo(long end, int? leaderEpoch, MessageBatch batch)
    {
        if (OpenSlice is null)
        {
            _uncommitted.Enqueue(OpenSlice = batch.AddSlice(this));
        }

        (Next, LeaderEpoch) = (end, leaderEpoch);
        return OpenSlice;
    }

    public void CloseSlice()
    {
        OpenSlice!.Close(Next, LeaderEpoch, BrokerEnd);
        OpenSlice = null;
    }

    /// <summary>Moves from the end of a hole to the end of the stored range behind it.</summary>
    public void PassStoredRange()
    {
        (Next, LeaderEpoch) = (_storedAhead.Dequeue().End, null);
        HoleEnd = FindHoleEnd();
    }

    public void NoteBrokerEnd(long end) => BrokerEnd = Math.Max(BrokerEnd, end);

    public void Release() => _isReleased = true;

    private long FindHoleEnd() => _storedAhead.TryPeek(out var range) ? range.Start : long.MaxValue;
}
