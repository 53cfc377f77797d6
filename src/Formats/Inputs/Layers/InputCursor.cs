using System.Buffers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Layers;

/// <summary>Reads forward through the layer below, with a look ahead.</summary>
internal sealed class InputCursor(IInputBytes input) : IDisposable
{
    private const int ReadBytes = 64 << 10;

    private byte[] _buffer = [];
    private long _bufferOffset;
    private int _bufferLength;

    /// <summary>Setting it back is allowed, but may read the layer below again.</summary>
    public long Position { get; set; }

    /// <summary>
    /// The bytes from <see cref="Position"/> on: at least that many, unless the input ends first. Valid until the next
    /// call.
    /// </summary>
    public ReadOnlySpan<byte> Peek(int minimumBytes = 1)
    {
        if (Position < _bufferOffset || Position + minimumBytes > _bufferOffset + _bufferLength)
        {
            Fill(Math.Max(minimumBytes, ReadBytes));
        }

        return _buffer.AsSpan((int)(Position - _bufferOffset).._bufferLength);
    }

    /// <summary>Returns the next bytes and moves past them. It returns fewer only at the end of the input.</summary>
    public ReadOnlySpan<byte> Take(int count)
    {
        var bytes = Peek(count);
        bytes = bytes[..Math.Min(count, bytes.Length)];
        Position += bytes.Length;
        return bytes;
    }

    public void Dispose()
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
        }

        _buffer = [];
        _bufferLength = 0;
    }

    private void Fill(int count)
    {
        if (_buffer.Length < count)
        {
            Dispose();
            _buffer = ArrayPool<byte>.Shared.Rent(count);
        }

        _bufferOffset = Position;

        // If the read throws, the old bytes must not be taken for those at the new offset.
        _bufferLength = 0;
        _bufferLength = input.Read(Position, _buffer.AsSpan(0, count));
    }
}
