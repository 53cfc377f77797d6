using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>A place in a stream, to the bit.</summary>
internal readonly record struct StreamMark(long Offset, int BitsLeft, Endian BitOrder);

/// <summary>Kaitai's <c>_io</c>: a range of a source, and a position in it.</summary>
internal sealed class ByteStream
{
    /// <param name="size">
    /// Null for a stream that runs to the end of its source, whose length is asked for only if needed.
    /// </param>
    public ByteStream(ByteSource source, long start = 0, long? size = null)
    {
        Source = source;
        Start = start;
        Offset = start;
        End = start + size;
        Original = this;
    }

    public ByteSource Source { get; }

    public long Start { get; }

    public long? End { get; }

    /// <summary>Zeros can be read after <see cref="End"/>.</summary>
    public bool IsZeroPadded { get; init; }

    /// <summary>The offset after the last byte that can be read.</summary>
    public long? Bound => IsZeroPadded ? End + ZeroPaddedCopy.ZeroBytes : End;

    /// <summary>The stream that this one is a second cursor on, or itself.</summary>
    public ByteStream Original { get; private init; }

    /// <summary>The source offset of the next whole byte.</summary>
    public long Offset { get; set; }

    /// <summary>The unread bits of the byte before <see cref="Offset"/>.</summary>
    public int BitsLeft { get; set; }

    public Endian BitOrder { get; set; }

    public StreamMark Mark
    {
        get => new(Offset, BitsLeft, BitOrder);
        set => (Offset, BitsLeft, BitOrder) = value;
    }

    public long Position => Offset - Start;

    public long Size => (End ?? Source.Length) - Start;

    /// <summary>
    /// A second cursor on the same stream, optionally reading its bytes from a buffer that holds some of them.
    /// </summary>
    public ByteStream Fork(long offset, ByteSource? source = null) =>
        new(source ?? Source, Start, End - Start)
        {
            Offset = offset,
            Original = Original,
            IsZeroPadded = IsZeroPadded,
        };

    /// <inheritdoc cref="Fork(long, ByteSource?)"/>
    public ByteStream Fork(StreamMark mark, ByteSource? source = null) =>
        new(source ?? Source, Start, End - Start)
        {
            Mark = mark,
            Original = Original,
            IsZeroPadded = IsZeroPadded,
        };

    /// <summary>The same stream over other bytes, running to their end.</summary>
    public ByteStream Unbounded(ByteSource source) => new(source, Start) { Original = Original };

    /// <summary>The bytes from an offset up to where the stream stands.</summary>
    public ByteRange RangeFrom(long start) => new(Source, start, Offset);

    /// <summary>Up to <paramref name="count"/> of the next bytes.</summary>
    public ReadOnlyMemory<byte> Peek(int count) =>
        Source.Read(Offset, Bound is { } bound ? (int)Math.Clamp(bound - Offset, 0, count) : count);
}
