using System.Buffers;
using System.Text;
using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Text;

internal enum LineEnd
{
    Break,

    /// <summary>The line is too long to hold, and its next part follows.</summary>
    Continues,

    /// <summary>The text stops with no line break.</summary>
    EndOfText,
}

/// <summary>The lines of a text, in whichever encoding of Unicode and with whichever line endings it has.</summary>
internal sealed class TextLines(IInputBytes text) : IDisposable
{
    public const int MaxLineCharacters = 4 << 20;

    private const int PortionBytes = 64 << 10;

    private readonly InputCursor _cursor = new(text);
    private char[] _buffer = ArrayPool<char>.Shared.Rent(2 * PortionBytes);
    private Decoder? _decoder;
    private int _start;
    private int _end;
    private int _lastLength;
    private bool _isAfterReturn;

    /// <summary>Whether all of the text has been taken in, though not yet given out.</summary>
    public bool IsExhausted { get; private set; }

    /// <summary>Of the line that was last given, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>How many of the line's characters came in earlier parts.</summary>
    public long EarlierCharacters { get; private set; }

    public LineEnd End { get; private set; }

    /// <summary>The text is mostly ASCII, so the zero bytes of its first character give a wide encoding away.</summary>
    public static Encoding EncodingOf(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xff, 0xfe, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xff, 0xfe, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };

    /// <summary>The first 64 KiB. Call it once, before reading.</summary>
    public ReadOnlySpan<char> PeekStart()
    {
        TakePortion();
        return _buffer.AsSpan(0, _end);
    }

    /// <param name="line">Without its line break. The caller may change it until the next call.</param>
    public bool TryRead(out Span<char> line)
    {
        for (var searched = 0; ; TakePortion())
        {
            PassFeedAfterReturn();
            var rest = _buffer.AsSpan(_start.._end);
            if (rest[searched..].IndexOfAny('\n', '\r') is >= 0 and var found)
            {
                line = Give(searched + found, LineEnd.Break);
                _isAfterReturn = _buffer[_start++] == '\r';
                return true;
            }

            if (IsExhausted && rest.IsEmpty)
            {
                line = [];
                return false;
            }

            if (IsExhausted || rest.Length >= MaxLineCharacters)
            {
                line = Give(rest.Length, IsExhausted ? LineEnd.EndOfText : LineEnd.Continues);
                return true;
            }

            searched = rest.Length;
        }
    }

    public void Dispose()
    {
        _cursor.Dispose();
        ArrayPool<char>.Shared.Return(_buffer);
    }

    private void PassFeedAfterReturn()
    {
        if (_isAfterReturn && _start < _end)
        {
            _isAfterReturn = false;
            _start += _buffer[_start] == '\n' ? 1 : 0;
        }
    }

    private Span<char> Give(int length, LineEnd end)
    {
        var isSameLine = End == LineEnd.Continues;
        Number += isSameLine ? 0 : 1;
        EarlierCharacters = isSameLine ? EarlierCharacters + _lastLength : 0;
        End = end;
        _lastLength = length;
        _start += length;
        return _buffer.AsSpan(_start - length, length);
    }

    private void TakePortion()
    {
        // A decoder may add the few characters that it held back from the portion before.
        const int Room = PortionBytes + 4;
        var kept = _end - _start;
        var target = kept + Room > _buffer.Length ? ArrayPool<char>.Shared.Rent(kept + Room) : _buffer;
        _buffer.AsSpan(_start, kept).CopyTo(target);
        if (target != _buffer)
        {
            ArrayPool<char>.Shared.Return(_buffer);
            _buffer = target;
        }

        var portion = _cursor.Take(PortionBytes);
        _decoder ??= EncodingOf(portion).GetDecoder();
        _start = 0;
        _end = kept + _decoder.GetChars(portion, _buffer.AsSpan(kept), flush: false);
        IsExhausted = portion.Length < PortionBytes;
    }
}
