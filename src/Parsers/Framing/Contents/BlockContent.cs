using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>What turns an offset in a block's content into the key of the record that starts there.</summary>
/// <param name="FileShift">Added to the offset, it gives <c>_position</c> in a file.</param>
/// <param name="MessageShift">The same in a message, whose blocks all share one <c>_offset</c>.</param>
internal readonly record struct ContentKey(long BlockOffset, long FileShift, long MessageShift)
{
    /// <param name="input">The origin of the file or message.</param>
    public RecordOrigin OriginIn(RecordOrigin input) =>
        input.MessageOffset is null
            ? input with
            {
                MessageOffset = BlockOffset,
                PositionShift = FileShift,
            }
            : input with
            {
                PositionShift = MessageShift,
            };
}

/// <summary>
/// The bytes of a block in which records lie. Offsets are those of the input, or if the bytes are the output of a
/// <c>process</c>, of that output.
/// </summary>
/// <param name="Area">Its holder is a node of the block.</param>
/// <param name="Bytes">From <paramref name="Start"/> to the end of the records' stream.</param>
/// <param name="End">Where the records end. Other fields may follow them in their stream.</param>
internal sealed record BlockContent(ContentKey Key, RecordArea Area, long Start, long End, ReadOnlyMemory<byte> Bytes)
{
    public int Length => (int)(End - Start);

    /// <summary>The records' bytes from that many on.</summary>
    public BlockContent Skip(int byteCount) => this with { Start = Start + byteCount, Bytes = Bytes[byteCount..] };
}
