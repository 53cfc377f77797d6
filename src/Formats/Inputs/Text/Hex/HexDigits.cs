using static Ingest.Formats.Inputs.Text.TextCharacters;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Hex digits in pairs, however they are spaced, separated or prefixed.</summary>
internal sealed class HexDigits(SpeltBytes output)
{
    private const int NoDigit = -1;

    private int _highDigit = NoDigit;

    /// <summary>The digits since the last separator or prefix, counted only up to two.</summary>
    private int _groupDigits;
    private bool _hasPrefix;
    private bool _isAfterBackslash;
    private bool _isLineSeparated;
    private bool _isPairWrapped;
    private bool _isAfterGroup;

    public bool IsInsideByte => _highDigit != NoDigit || _isAfterBackslash || (_hasPrefix && _groupDigits == 0);

    public static int ValueOf(char digit) => digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;

    public TextMistake? Read(ReadOnlySpan<char> line, int from)
    {
        for (var index = from; index < line.Length; index++)
        {
            if (Accept(line[index]) is { } cause)
            {
                return new TextMistake(index, cause);
            }
        }

        return null;
    }

    /// <param name="mayWrap">The second digit of a byte may be on the next line.</param>
    public TextMistake? EndLine(int length, bool mayWrap)
    {
        var cause = Accept('\n');
        if (cause is null && !mayWrap && IsInsideByte)
        {
            cause = "the line ends in the middle of a byte";
        }

        return cause is null ? null : new TextMistake(length, cause, MayBeCut: true);
    }

    private static bool IsLineBreak(char character) => character == '\n';

    private string? Accept(char character)
    {
        if (character is 'x' or 'X' && (_isAfterBackslash || (_highDigit == 0 && !_isPairWrapped)))
        {
            (_highDigit, _groupDigits, _hasPrefix, _isAfterBackslash) = (NoDigit, 0, true, false);
            return null;
        }

        if (_isAfterBackslash)
        {
            return $"a backslash is followed by {Show(character)}, not by 'x'";
        }

        if (char.IsAsciiHexDigit(character))
        {
            AcceptDigit(ValueOf(character));
            return null;
        }

        _isAfterBackslash = character == '\\';
        return _isAfterBackslash || IsBlank(character) || character is ',' or ';' or ':' or '-'
            ? EndGroup(character)
            : $"{Show(character)} is not a hex digit; remove what is not data, or put '#' before it";
    }

    private void AcceptDigit(int digit)
    {
        _isLineSeparated |= _isAfterGroup;
        _groupDigits = Math.Min(_groupDigits + 1, 2);
        if (_highDigit == NoDigit)
        {
            _highDigit = digit;
            return;
        }

        output.Add((_highDigit << 4) | digit);
        (_highDigit, _isPairWrapped) = (NoDigit, false);
    }

    private string? EndGroup(char separator)
    {
        if (_hasPrefix && _groupDigits == 0)
        {
            return "a prefix has no digits after it";
        }

        if (_hasPrefix && _groupDigits == 1)
        {
            // 0x5 can only mean 05.
            output.Add(_highDigit);
            _highDigit = NoDigit;
        }

        // An unbroken run of digits may be wrapped at any width. Elsewhere a lone digit would shift all that follows
        // it.
        _isPairWrapped |=
            _highDigit != NoDigit && IsLineBreak(separator) && !_isLineSeparated && !_hasPrefix && _groupDigits > 1;
        if (_highDigit != NoDigit && !(_isPairWrapped && IsBlank(separator)))
        {
            return "the digits before this are odd in number; write every byte as two digits";
        }

        _isAfterGroup = !IsLineBreak(separator) && (_isAfterGroup || _groupDigits > 0);
        _isLineSeparated &= !IsLineBreak(separator);
        (_groupDigits, _hasPrefix) = (0, false);
        return null;
    }
}
