namespace Ingest.Sinks.Ledger.Kafka;

/// <summary>One life of a topic: deleting and creating it gives a new id. Old brokers give neither id.</summary>
internal sealed record TopicIdentity(string Name, string? Id, string? ClusterId);

/// <summary>A partition's offsets from <c>Start</c> up to <c>End</c>.</summary>
internal readonly record struct PartitionBounds(int Partition, long Start, long End);

/// <summary>The ledger's sources for a topic, by partition.</summary>
/// <param name="IsNameNew">No topic of this name has ever fed the schema.</param>
/// <param name="Starts">The offset at which each partition's first source started.</param>
internal sealed record KnownPartitions(
    IReadOnlyDictionary<int, long> SourceIds,
    bool IsNameNew,
    IReadOnlyDictionary<int, long> Starts
);

/// <summary>A partition's claim, and all that was stored of it when the claim was taken.</summary>
/// <param name="LeaderEpoch">That of the message or marker before the first missing offset, if it is known.</param>
/// <param name="HasNoValues">It is stored from its very beginning, and has held only tombstones and markers.</param>
internal sealed record ClaimedPartition(
    Claim Claim,
    IReadOnlyList<SourceRange> Stored,
    int? LeaderEpoch,
    long BadRun,
    bool HasNoValues
);

/// <summary>What one batch holds of one partition.</summary>
/// <param name="BrokerEnd">The broker's end of the partition, as last seen.</param>
/// <param name="BadRun">The messages at the end of the range in which nothing decoded.</param>
internal sealed record PartitionProgress(
    LedgerEntry Entry,
    int? LeaderEpoch,
    long BrokerEnd,
    long Messages,
    long Tombstones,
    long BadRun
);

internal enum LossCause
{
    /// <summary>The broker deleted the offsets before they were loaded.</summary>
    Retention,

    /// <summary>The broker took back offsets that were loaded, and will give them to other messages.</summary>
    Truncation,
}

internal sealed record OffsetLoss(Claim Claim, SourceRange Range, LossCause Cause);
