using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Framing.Probing;

/// <summary>
/// An input as far as the end of one of its messages, which is all that a record of that message sees.
/// </summary>
internal sealed class MessageSource(ByteSource input, long end) : ByteSource
{
    public override long Length => end;

    public override ReadOnlyMemory<byte> Read(long offset, int count) =>
        input.Read(offset, (int)Math.Clamp(end - offset, 0, count));
}
