using System.Buffers;
using System.Text;
using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Text;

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

    /// <summary>The number of the line that was last given, from 1.</summary>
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
        var searched = 0;
        while (true)
        {
            SkipLineFeedAfterReturn();
            var rest = _buffer.AsSpan(_start.._end);
            var found = rest[searched..].IndexOfAny('\n', '\r');
            if (found >= 0)
            {
                line = Give(searched + found, LineEnd.Break);
                _isAfterReturn = _buffer[_start] == '\r';
                _start++;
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
            TakePortion();
        }
    }

    public void Dispose()
    {
        _cursor.Dispose();
        ArrayPool<char>.Shared.Return(_buffer);
    }

    /// <summary>CR LF is one line break, even if its halves come in different portions.</summary>
    private void SkipLineFeedAfterReturn()
    {
        if (_isAfterReturn && _start < _end)
        {
            _isAfterReturn = false;
            if (_buffer[_start] == '\n')
            {
                _start++;
            }
        }
    }

    private Span<char> Give(int length, LineEnd end)
    {
        if (End == LineEnd.Continues)
        {
            EarlierCharacters += _lastLength;
        }
        else
        {
            Number++;
            EarlierCharacters = 0;
        }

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
