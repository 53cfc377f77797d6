namespace Ingest.Sinks.Queries;

internal sealed record SourceSummary(
    long Id,
    string Schema,
    string Name,
    string State,
    long Records,
    long RejectedBytes,
    string? Problem,
    long? DuplicateOf,
    DateTime UpdatedAt
)
{
    /// <summary>For a topic partition: the offsets that were left to load when a worker last looked.</summary>
    public long? Lag { get; init; }

    /// <summary>For a topic partition: the offsets that the broker dropped before they were loaded.</summary>
    public long LostOffsets { get; init; }
}
