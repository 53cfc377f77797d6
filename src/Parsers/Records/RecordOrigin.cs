namespace Ingest.Parsers.Records;

/// <summary>The input that records come from, which gives them their keys.</summary>
/// <param name="MessageOffset">The offset of a message in its partition, or of a block in its file; else null.</param>
/// <param name="Attachment">What the target adds to each record of this input, in its own form.</param>
internal readonly record struct RecordOrigin(
    long SourceId,
    long? MessageOffset = null,
    ReadOnlyMemory<byte> Attachment = default
)
{
    /// <summary>Added to a byte offset in a block's content, it gives the record's position.</summary>
    public long PositionShift { get; init; }

    public RecordKey KeyAt(long byteOffset) =>
        MessageOffset is { } offset
            ? new(SourceId, offset, (int)(byteOffset + PositionShift))
            : new(SourceId, byteOffset);
}
