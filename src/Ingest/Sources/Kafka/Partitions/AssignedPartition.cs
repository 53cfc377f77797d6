using Confluent.Kafka;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Kafka;

namespace Ingest.Sources.Kafka.Partitions;

/// <summary>
/// A partition under one claim: how far it has been read, and how far it is stored. The polling thread owns it.
/// </summary>
internal sealed class AssignedPartition
{
    /// <summary>Stored ranges after a hole. A hole is left when a batch fails and later ones commit.</summary>
    private readonly Queue<SourceRange> _storedAhead;

    private readonly Queue<BatchSlice> _uncommitted = new();
    private volatile bool _isReleased;

    /// <param name="firstState">The state at the partition's beginning; null if it is not carried.</param>
    public AssignedPartition(
        TopicIdentity topic,
        int number,
        ClaimedPartition claimed,
        BadMessageStreak badStreak,
        CarriedState? firstState,
        TimeProvider time
    )
    {
        Topic = topic;
        Key = new TopicPartition(topic.Name, number);
        Claim = claimed.Claim;
        BadStreak = badStreak;
        FetchState = new FetchState(time);
        LeaderEpoch = claimed.LeaderEpoch;
        State = firstState;
        _storedAhead = new(claimed.Stored);
        if (_storedAhead.TryPeek(out var first) && first.Start == 0)
        {
            Next = _storedAhead.Dequeue().End;
            State = firstState?.AfterStored(first, claimed.HasNoValues);
            StartsWithoutState = State is { } state && state.At(Next) != first.EndContext;
        }

        HoleEnd = FindHoleEnd();
    }

    public TopicIdentity Topic { get; }

    public TopicPartition Key { get; }

    public Claim Claim { get; }

    public BadMessageStreak BadStreak { get; }

    public FetchState FetchState { get; }

    /// <summary>Every offset before this one is stored or in a batch.</summary>
    public long Next { get; private set; }

    /// <summary>The layout's state after the messages before <see cref="Next"/>; null if it is not carried.</summary>
    public CarriedState? State { get; set; }

    /// <summary>State is carried, and the ledger has none for the place at which the claim starts.</summary>
    public bool StartsWithoutState { get; }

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

    /// <summary>Makes a new slice the open one. It stays so until its batch is sealed.</summary>
    public BatchSlice Open(BatchSlice slice)
    {
        OpenSlice = slice;
        _uncommitted.Enqueue(slice);
        return slice;
    }

    /// <summary>
    /// Extends the open slice up to <paramref name="end"/>. Offsets that held no message go with the rest, so there is
    /// no gap between slices.
    /// </summary>
    public void ReadUpTo(long end, int? leaderEpoch)
    {
        Next = end;
        LeaderEpoch = leaderEpoch;
    }

    public void CloseSlice()
    {
        OpenSlice!.Close(Next, LeaderEpoch, BrokerEnd);
        OpenSlice = null;
    }

    /// <summary>Moves from the end of a hole to the end of the stored range that follows it.</summary>
    public void PassStoredRange()
    {
        var range = _storedAhead.Dequeue();
        Next = range.End;
        State = State?.AfterStored(range);
        LeaderEpoch = null;
        HoleEnd = FindHoleEnd();
    }

    public void NoteBrokerEnd(long end) => BrokerEnd = Math.Max(BrokerEnd, end);

    public void Release() => _isReleased = true;

    private long FindHoleEnd() => _storedAhead.TryPeek(out var range) ? range.Start : long.MaxValue;
}
