using System.Runtime.InteropServices;
using Ingest.Formats.Inputs.Layers;

namespace Ingest.Formats.Inputs.Text;

/// <summary>The bytes that a text has spelt, until they are taken as pieces.</summary>
/// <param name="messages">Told where each message ends, if the text has messages.</param>
internal sealed class SpeltBytes(MessageIndex? messages = null)
{
    private const int EnoughBytes = 32 << 10;

    private readonly List<byte> _bytes = [];
    private int _taken;
    private long _messageStart;

    /// <summary>Whole copies of a line that is repeated, which are given out again and again.</summary>
    private byte[] _copies = [];
    private long _repeatedBytesLeft;

    /// <summary>Where the copies belong among the other bytes.</summary>
    private int _repeatIndex;

    /// <summary>How many bytes there have been in all.</summary>
    public long Position { get; private set; }

    public bool IsEmpty => _taken == _bytes.Count && _repeatedBytesLeft == 0;

    /// <summary>Whether the bytes should be taken before another line is read.</summary>
    public bool IsFull => _bytes.Count >= EnoughBytes || _repeatedBytesLeft > 0;

    /// <summary>What is wrong with the message under way.</summary>
    public string? Flaw { get; set; }

    public void Add(int value)
    {
        _bytes.Add((byte)value);
        Position++;
    }

    public void Add(ReadOnlySpan<byte> bytes)
    {
        _bytes.AddRange(bytes);
        Position += bytes.Length;
    }

    /// <summary>
    /// Adds copies of a line, in memory that does not grow with their number. They must all be taken before another
    /// line is repeated.
    /// </summary>
    public void Repeat(ReadOnlySpan<byte> line, long byteCount)
    {
        var copyCount = (int)Math.Min(byteCount, EnoughBytes) / line.Length + 1;
        _copies = new byte[copyCount * line.Length];
        for (var start = 0; start < _copies.Length; start += line.Length)
        {
            line.CopyTo(_copies.AsSpan(start));
        }

        _repeatIndex = _bytes.Count;
        _repeatedBytesLeft = byteCount;
        Position += byteCount;
    }

    /// <summary>Takes back the bytes that the present line has added since that position.</summary>
    public void Withdraw(long position)
    {
        CollectionsMarshal.SetCount(_bytes, _bytes.Count - (int)(Position - position));
        Position = position;
    }

    public void EndMessage()
    {
        // A reject is a range of bytes, so a bad line that gave none gets one, or it would go unreported.
        if (Flaw is not null && Position == _messageStart)
        {
            Add(0);
        }

        if (Position > _messageStart)
        {
            messages?.Add(Position, Flaw);
        }

        _messageStart = Position;
        Flaw = null;
    }

    /// <summary>The next piece, which is valid until more is added.</summary>
    public ReadOnlySpan<byte> Take()
    {
        var end = _repeatedBytesLeft > 0 ? _repeatIndex : _bytes.Count;
        if (_taken == end && _repeatedBytesLeft > 0)
        {
            var copies = _copies.AsSpan(0, (int)Math.Min(_copies.Length, _repeatedBytesLeft));
            _repeatedBytesLeft -= copies.Length;
            return copies;
        }

        var length = Math.Min(end - _taken, IForwardReader.MaxPieceBytes);
        var piece = CollectionsMarshal.AsSpan(_bytes).Slice(_taken, length);
        _taken += piece.Length;
        return piece;
    }

    /// <summary>Makes room, once all has been taken.</summary>
    public void Clear()
    {
        _bytes.Clear();
        _taken = 0;
    }
}
