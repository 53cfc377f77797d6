using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Interpreting;

/// <summary>A source of which one range is held, so that reading that range does not go back to the input.</summary>
internal sealed class CopiedSource(ByteRange range, ReadOnlyMemory<byte> bytes) : ByteSource
{
    private readonly MemorySource _copy = new(bytes, range.Start);

    public override long Length => range.Source.Length;

    /// <summary>The range's own source, if the range is too long to hold.</summary>
    public static ByteSource Of(ByteRange range)
    {
        const int StepBytes = 64 << 10;
        if (range.Length > ByteBuffer.MaxBytes)
        {
            return range.Source;
        }

        var copy = new ByteBuffer();
        for (var offset = range.Start; offset < range.End; offset += StepBytes)
        {
            copy.Write(range.Source.Read(offset, (int)Math.Min(StepBytes, range.End - offset)).Span);
        }

        return new CopiedSource(range, copy.Memory) { BytesAfter = range.Source.BytesAfter };
    }

    public override ReadOnlyMemory<byte> Read(long offset, int count)
    {
        var isHeld = offset >= range.Start && offset + count <= range.End;
        return isHeld ? _copy.Read(offset, count) : range.Source.Read(offset, count);
    }
}
