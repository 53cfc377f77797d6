namespace Ingest.Parsers.Buffers;

/// <summary>
/// A copy of some bytes with zeros after them. All of its room past the copy stays zero, so making the next copy costs
/// only the bytes of the two, however many zeros there are.
/// </summary>
internal sealed class ZeroPaddedCopy
{
    /// <summary>How far a field with <c>-pad: zero</c> can be read past its end.</summary>
    public const int ZeroBytes = 4096;

    private readonly ByteBuffer _buffer = new();

    /// <returns>The address of the copy, which is good until the next one is made.</returns>
    public nint Fill(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length + ZeroBytes > _buffer.Capacity)
        {
            _buffer.Clear();
            _buffer.GetSpan(bytes.Length + ZeroBytes).Clear();
        }
        else if (bytes.Length < _buffer.Length)
        {
            _buffer.Span[bytes.Length..].Clear();
        }

        _buffer.Clear();
        _buffer.Write(bytes);
        return _buffer.Start;
    }

    /// <summary>Lets go of the memory that a rare large field took.</summary>
    public void Release()
    {
        if (_buffer.Capacity > ByteBuffer.LargeBytes)
        {
            _buffer.Reset(keepBytes: 0);
        }
    }
}
