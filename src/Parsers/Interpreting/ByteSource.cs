namespace Ingest.Parsers.Interpreting;

/// <summary>What lies after the last byte at hand.</summary>
internal enum BytesAfter
{
    None,

    /// <summary>
    /// More bytes may be read or may still be written, so a question about the end has no answer yet.
    /// </summary>
    Unknown,

    /// <summary>The bytes of later records.</summary>
    More,
}

/// <summary>
/// The bytes under a stream: an input, the part of it in a buffer, or the output of a <c>process</c>.
/// </summary>
internal abstract class ByteSource
{
    public abstract long Length { get; }

    public BytesAfter BytesAfter { get; init; }

    /// <summary>For the output of a <c>process</c>: the input's bytes that it came from.</summary>
    public ByteRange? Origin { get; init; }

    /// <summary>Its offsets are not those of the input.</summary>
    public bool IsOutput
    {
        get => field || Origin is not null;
        init;
    }

    /// <summary>Returns less than <paramref name="count"/> only where the bytes at hand end.</summary>
    public abstract ReadOnlyMemory<byte> Read(long offset, int count);
}
