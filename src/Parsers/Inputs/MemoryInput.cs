namespace Ingest.Parsers.Inputs;

internal sealed class MemoryInput(ReadOnlyMemory<byte> bytes) : IInputBytes
{
    public long Length => bytes.Length;

    public int Read(long offset, Span<byte> destination)
    {
        var rest = bytes.Span[(int)Math.Min(offset, bytes.Length)..];
        var count = Math.Min(rest.Length, destination.Length);
        rest[..count].CopyTo(destination);
        return count;
    }
}
