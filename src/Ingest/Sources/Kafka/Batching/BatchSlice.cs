using Ingest.Parsers.Rows;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Kafka;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>The offsets of one partition that one batch accounts for, and what their messages gave.</summary>
internal sealed class BatchSlice(AssignedPartition partition, int index)
{
    private int? _leaderEpoch;
    private long _brokerEnd;
    private long _end;
    private long _badRun;
    private bool _isCut;
    private volatile bool _isCommitted;

    public AssignedPartition Partition { get; } = partition;

    /// <summary>Its place among the batch's slices.</summary>
    public int Index { get; } = index;

    public long Start { get; } = partition.Next;

    public DecodeCounts Counts { get; private set; }

    public long Messages { get; private set; }

    public long Tombstones { get; private set; }

    /// <summary>The partition is no longer ours, and the batch goes on without it.</summary>
    public bool IsDropped { get; set; }

    /// <summary>All of it is stored. The polling thread reads this while a writer sets it.</summary>
    public bool IsCommitted => _isCommitted;

    public PartitionProgress Progress =>
        new(new LedgerEntry(Partition.Claim, new SourceRange(Start, _end), Counts), _leaderEpoch, _brokerEnd, Messages, Tombstones, _badRun);

    public void Close(long end, int? leaderEpoch, long brokerEnd) => (_end, _leaderEpoch, _brokerEnd) = (end, leaderEpoch, brokerEnd);

    /// <summary>Leaves this offset and the later ones for another time.</summary>
    public void CutAt(long offset) => (_end, _leaderEpoch, _isCut) = (Math.Min(_end, offset), null, true);

    public void ResetCounts() => (Counts, Messages, Tombstones, _badRun) = (default, 0, 0, 0);

    public void CountTombstone() => (Messages, Tombstones) = (Messages + 1, Tombstones + 1);

    public void Count(in DecodeCounts counts, bool isBad)
    {
        Counts += counts;
        Messages++;
        _badRun = isBad ? _badRun + 1 : 0;
    }

    public void MarkCommitted() => _isCommitted = !IsDropped && !_isCut;
}
