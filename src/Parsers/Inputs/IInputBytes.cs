namespace Ingest.Parsers.Inputs;

/// <summary>
/// The content of one input, after decompression. Reads may come from several threads. They run forward, apart from
/// a few in the header and the footer, unless the layout needs random access.
/// </summary>
internal interface IInputBytes
{
    /// <summary>
    /// Asked for only by layouts that use <c>_io.size</c> or read to the end, as it may cost a pass over the input.
    /// </summary>
    long Length { get; }

    /// <summary>Null unless the content is a series of messages, which no record may straddle.</summary>
    IMessageBounds? Messages => null;

    /// <summary>Fills <paramref name="destination"/>, and returns less only at the end of the input.</summary>
    int Read(long offset, Span<byte> destination);
}
