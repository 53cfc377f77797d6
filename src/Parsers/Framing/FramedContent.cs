using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>The records and damage that start in one content of a block. Its bytes are in the batch's buffer.</summary>
/// <param name="bufferStart">The offset that the first byte of that buffer would have in the content.</param>
/// <param name="visibleEnd">The last record may reach past the content's own end, as far as this.</param>
internal sealed class FramedContent(ContentKey key, RecordArea area, long bufferStart, long visibleEnd)
{
    public ContentKey Key => key;

    public RecordArea Area => area;

    public long VisibleEnd => visibleEnd;

    public BytesAfter BytesAfter { get; init; }

    public List<FrameStretch> Stretches { get; } = [];

    /// <summary>What the framer rejected, keyed by the offset in the content alone.</summary>
    public List<Reject> Rejects { get; } = [];

    public long SkippedBytes { get; set; }

    public void Show(ByteBuffer buffer, RecordCursor cursor)
    {
        cursor.Area = area;
        cursor.Show(buffer, bufferStart, visibleEnd, BytesAfter);
    }

    public ReadOnlyMemory<byte> BytesFrom(long offset, ByteBuffer buffer) =>
        buffer.Memory[(int)(offset - bufferStart)..(int)(visibleEnd - bufferStart)];
}
