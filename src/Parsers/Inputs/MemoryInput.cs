namespace Ingest.Parsers.Inputs;

/// <summary>Bytes in memory, of which the first has the offset <paramref name="start"/>.</summary>
internal sealed class MemoryInput(ReadOnlyMemory<byte> bytes, long start = 0) : IInputBytes
{
    public long Length => start + bytes.Length;

    public int Read(long offset, Span<byte> destination)
    {
        var rest = offset < start ? [] : bytes.Span[(int)Math.Min(offset - start, bytes.Length)..];
        var count = Math.Min(rest.Length, destination.Length);
        rest[..count].CopyTo(destination);
        return count;
    }
}
