using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>
/// Gives the contents of one block positions that do not overlap. In a file, the block's own bytes or its first
/// <c>process</c> output count from 0, and each further one follows on. In a message the outputs follow the block.
/// </summary>
internal sealed class ContentNumbering(ByteRange block)
{
    private ContentKey? _ownKey;
    private ByteSource? _lastOutput;
    private ContentKey _lastKey;
    private long _nextPosition;

    public ByteRange Block => block;

    public long InflatedBytes { get; private set; }

    public ContentKey KeyOf(ByteSource source)
    {
        if (source == block.Source)
        {
            _ownKey ??= new ContentKey(block.Start, Take(block.Length) - block.Start, MessageShift: 0);
            return _ownKey.Value;
        }

        if (source != _lastOutput)
        {
            _lastOutput = source;
            _lastKey = new ContentKey(block.Start, Take(source.Length), block.End + InflatedBytes);
            InflatedBytes += source.Length;
        }

        return _lastKey;
    }

    private long Take(long byteCount)
    {
        _nextPosition += byteCount;
        return _nextPosition - byteCount;
    }
}
