namespace Ingest.Sinks.Queries;

/// <summary>
/// A reject with an excerpt of its bytes. The excerpt's start and the field's offset count from the start of the
/// reject.
/// </summary>
internal sealed record RejectSummary(
    long Id,
    long SourceId,
    string SourceName,
    bool IsMessage,
    long Offset,
    int? Position,
    long ByteCount,
    string Kind,
    string Reason
)
{
    public required DateTime RejectedAt { get; init; }

    public required string? Field { get; init; }

    public required long? FieldOffset { get; init; }

    public required long? FieldBytes { get; init; }

    public required int ExcerptStart { get; init; }

    public required byte[] Excerpt { get; init; }
}
