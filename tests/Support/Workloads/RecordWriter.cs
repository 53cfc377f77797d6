namespace Ingest.TestSupport.Workloads;

/// <summary>Writes the fields of one generated record.</summary>
internal ref struct RecordWriter(Span<byte> buffer)
{
    private readonly Span<byte> _buffer = buffer;
    private int _length;

    public readonly Span<byte> Written => _buffer[.._length];

    /// <summary>Adds that many bytes, for the caller to fill.</summary>
    public Span<byte> Append(int byteCount)
    {
        _length += byteCount;
        return _buffer.Slice(_length - byteCount, byteCount);
    }

    public void Little(long value, int byteCount)
    {
        foreach (ref var item in Append(byteCount))
        {
            item = (byte)value;
            value = value >> 8;
        }
    }

    public void Big(long value, int byteCount)
    {
        Little(value, byteCount);
        Written[^byteCount..].Reverse();
    }

    public void Bytes(scoped ReadOnlySpan<byte> bytes) => bytes.CopyTo(Append(bytes.Length));

    public void Padded(scoped ReadOnlySpan<byte> bytes, int byteCount, byte padding = 0)
    {
        Bytes(bytes);
        Append(byteCount - bytes.Length).Fill(padding);
    }
}
