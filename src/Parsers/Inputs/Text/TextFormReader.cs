using System.Buffers;
using System.Globalization;
using System.Text;

namespace Ingest.Parsers.Inputs.Text;

/// <summary>Turns text into the bytes that it spells. This part finds the encoding and keeps the line and column.</summary>
internal abstract class TextFormReader(IInputBytes text, string name) : IForwardReader
{
    private const int PortionBytes = 64 << 10;
    private const char ByteOrderMark = '\ufeff';

    private readonly InputCursor _cursor = new(text);
    private readonly char[] _characters = ArrayPool<char>.Shared.Rent(2 * PortionBytes);
    private readonly byte[] _piece = ArrayPool<byte>.Shared.Rent(IForwardReader.MaxPieceBytes);
    private Decoder? _decoder;
    private int _pieceLength;
    private long _line = 1;
    private long _column;
    private char _previous;
    private bool _hasEnded;

    public InputProblem? Problem { get; private set; }

    public ReadOnlySpan<byte> Next()
    {
        _pieceLength = 0;
        while (_pieceLength == 0 && Problem is null && !_hasEnded)
        {
            var portion = _cursor.Take(PortionBytes);
            var isFirst = _decoder is null;
            _decoder ??= EncodingOf(portion).GetDecoder();
            var characters = _characters.AsSpan(0, _decoder.GetChars(portion, _characters, flush: false));
            if (isFirst)
            {
                Survey(characters);
            }

            AcceptAll(characters);
            _hasEnded = portion.Length < PortionBytes;
            if (_hasEnded && Problem is null && IsInsideByte)
            {
                Problem = new InputProblem($"the {name} text is cut short: it ends in the middle of a byte, at line {_line}", IsCut: true);
            }
        }

        return _piece.AsSpan(0, _pieceLength);
    }

    public void Dispose()
    {
        _cursor.Dispose();
        ArrayPool<char>.Shared.Return(_characters);
        ArrayPool<byte>.Shared.Return(_piece);
    }

    protected abstract bool IsInsideByte { get; }

    protected static bool IsLineBreak(char character) => character is '\n' or '\r';

    /// <summary>Spaces of any kind, and what editors and joined files leave unseen: marks, zero-width spaces, DOS's end of file.</summary>
    protected static bool IsBlank(char character) => char.IsWhiteSpace(character) || character is ByteOrderMark or '\u200b' or '\u001a';

    protected static string Show(char character) =>
        character == '\ufffd' ? "a byte that is not text"
        : char.IsControl(character) || char.IsSurrogate(character) || char.GetUnicodeCategory(character) == UnicodeCategory.Format ? $"U+{(int)character:X4}"
        : $"'{character}'";

    /// <summary>Sees the start of the text before any of it is accepted.</summary>
    protected virtual void Survey(ReadOnlySpan<char> start)
    {
    }

    /// <summary>Takes one character, and returns null or what is wrong with it.</summary>
    protected abstract string? Accept(char character);

    protected void Emit(int value) => _piece[_pieceLength++] = (byte)value;

    /// <summary>The text is all ASCII, so where its first character has zero bytes gives wide encodings away, mark or no mark.</summary>
    private static Encoding EncodingOf(ReadOnlySpan<byte> start) => start switch
    {
        [0xff, 0xfe, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xfe, 0xff, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xff, 0xfe, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xfe, 0xff, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => Encoding.UTF8,
    };

    private void AcceptAll(ReadOnlySpan<char> characters)
    {
        foreach (var character in characters)
        {
            if (character != ByteOrderMark && !(character == '\n' && _previous == '\r'))
            {
                (_line, _column) = IsLineBreak(_previous) ? (_line + 1, 1) : (_line, _column + 1);
            }

            _previous = character == ByteOrderMark ? _previous : character;
            if (Accept(character) is { } mistake)
            {
                Problem = new InputProblem($"the {name} text is wrong at line {_line}, column {_column}: {mistake}");
                return;
            }
        }
    }
}
