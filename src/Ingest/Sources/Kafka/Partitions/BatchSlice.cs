using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Kafka;

namespace Ingest.Sources.Kafka.Partitions;

/// <summary>
/// The offsets of one partition that one batch accounts for, and what their messages gave. A batch that gives too many
/// rows for one transaction is stored in several portions.
/// </summary>
internal sealed class BatchSlice(AssignedPartition partition, int index)
{
    private int? _leaderEpoch;
    private long _brokerEnd;
    private long _end;
    private long _badStreak;
    private bool _isCut;

    /// <summary>The offsets before this one went in earlier portions of the batch.</summary>
    private long _storedEnd = partition.Next;

    /// <summary>The state after those.</summary>
    private CarriedState? _storedState = partition.State;

    /// <summary>The first offset that the present portion leaves for the next, if it leaves any.</summary>
    private long? _postponedFrom;
    private long _messages;
    private long _tombstones;
    private volatile bool _isCommitted;

    public AssignedPartition Partition { get; } = partition;

    /// <summary>Its place among the batch's slices.</summary>
    public int Index { get; } = index;

    public long Start { get; } = partition.Next;

    /// <summary>Of the present portion.</summary>
    public DecodeCounts Counts { get; private set; }

    /// <summary>The state after the messages that are decoded; null if it is not carried.</summary>
    public CarriedState? State { get; set; }

    /// <summary>Of the portions that are stored.</summary>
    public long Messages { get; private set; }

    public long Tombstones { get; private set; }

    /// <summary>The partition is no longer ours, and the batch goes on without it.</summary>
    public bool IsDropped { get; set; }

    /// <summary>All of it is stored. The polling thread reads this while a writer sets it.</summary>
    public bool IsCommitted => _isCommitted;

    /// <summary>The present portion stores none of its offsets.</summary>
    public bool IsIdle => PortionEnd == _storedEnd;

    public PartitionProgress Progress =>
        new(
            new LedgerEntry(Partition.Claim, PortionRange, Counts),
            _postponedFrom is null ? _leaderEpoch : null,
            _brokerEnd,
            _messages,
            _tombstones,
            _badStreak
        );

    private long PortionEnd => _postponedFrom ?? _end;

    private SourceRange PortionRange => new(_storedEnd, PortionEnd, EndContext: State?.At(PortionEnd) ?? default);

    public void Close(long end, int? leaderEpoch, long brokerEnd)
    {
        _end = end;
        _leaderEpoch = leaderEpoch;
        _brokerEnd = brokerEnd;
    }

    /// <summary>Takes this offset and the later ones out of the batch. A later session reads them again.</summary>
    public void CutAt(long offset)
    {
        _end = Math.Min(_end, offset);
        _leaderEpoch = null;
        _isCut = true;
    }

    /// <summary>Leaves this offset and the later ones for the batch's next portion.</summary>
    public void Postpone(long offset) => _postponedFrom ??= offset;

    public void StartPortion()
    {
        Counts = default;
        State = _storedState;
        _messages = 0;
        _tombstones = 0;
        _badStreak = 0;
        _postponedFrom = null;
    }

    public void NoteStored()
    {
        Messages += _messages;
        Tombstones += _tombstones;
        _storedEnd = PortionEnd;
        _storedState = State;
    }

    public void CountTombstone(long offset)
    {
        State = State?.AfterTombstone(offset);
        _messages++;
        _tombstones++;
    }

    public void Count(in DecodeCounts counts, bool isBad)
    {
        Counts += counts;
        _messages++;
        _badStreak = isBad ? _badStreak + 1 : 0;
    }

    public void MarkCommitted() => _isCommitted = !IsDropped && !_isCut;
}
