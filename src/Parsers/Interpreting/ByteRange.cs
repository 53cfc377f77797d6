namespace Ingest.Parsers.Interpreting;

/// <summary>Bytes of a source. A bit field's range is the bytes that it touches.</summary>
internal readonly record struct ByteRange(ByteSource Source, long Start, long End)
{
    public long Length => End - Start;
}
