namespace Ingest.Parsers.Interpreting;

/// <summary>
/// Bytes in memory, which stand at <paramref name="start"/> in <paramref name="whole"/> if they are part of something.
/// </summary>
internal sealed class MemorySource(ReadOnlyMemory<byte> bytes, long start = 0, ByteSource? whole = null) : ByteSource
{
    public override long Length => whole?.Length ?? start + bytes.Length;

    public override ReadOnlyMemory<byte> Read(long offset, int count)
    {
        var skip = offset - start;
        return skip < 0 || skip >= bytes.Length
            ? default
            : bytes.Slice((int)skip, (int)Math.Min(count, bytes.Length - skip));
    }
}
