namespace Ingest.Parsers.Inputs;

/// <summary>The first bytes of an input.</summary>
internal sealed class InputPrefix(IInputBytes input, long length) : IInputBytes
{
    public long Length => length;

    public int Read(long offset, Span<byte> destination) =>
        input.Read(offset, destination[..(int)Math.Clamp(length - offset, 0, destination.Length)]);
}
