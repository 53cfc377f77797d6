using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Interpreting;

/// <summary>The bytes of a field with <c>-pad: zero</c>, and the zeros that can be read after them.</summary>
internal sealed class ZeroPaddedSource(ReadOnlyMemory<byte> bytes) : ByteSource
{
    public override long Length => bytes.Length + ZeroPaddedCopy.ZeroBytes;

    public override ReadOnlyMemory<byte> Read(long offset, int count)
    {
        var length = (int)Math.Clamp(Length - offset, 0, count);
        var rest = bytes[(int)Math.Min(offset, bytes.Length)..];
        if (length <= rest.Length)
        {
            return rest[..length];
        }

        var padded = new byte[length];
        rest.CopyTo(padded);
        return padded;
    }
}
