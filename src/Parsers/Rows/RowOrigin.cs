namespace Ingest.Parsers.Rows;

/// <summary>The input that rows come from, which gives them their keys.</summary>
/// <param name="MessageOffset">The offset of a message in its partition; null for a file.</param>
/// <param name="MessageCells">The encoded cells of <see cref="Decoding.PlanOptions.MessageColumns"/>.</param>
internal readonly record struct RowOrigin(
    long SourceId,
    long? MessageOffset = null,
    ReadOnlyMemory<byte> MessageCells = default
)
{
    public RecordKey KeyAt(long byteOffset) =>
        MessageOffset is { } offset ? new(SourceId, offset, (int)byteOffset) : new(SourceId, byteOffset);
}
