using static Ingest.Formats.Inputs.Text.TextCharacters;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Hex digits in pairs, however they are spaced, separated or prefixed.</summary>
internal sealed class HexDigits(SpeltBytes output)
{
    private const int NoDigit = -1;

    private int _highDigit = NoDigit;

    /// <summary>The digits since the last separator or prefix, counted only up to two.</summary>
    private int _groupDigits;

    /// <summary>The group began with 0x or \x.</summary>
    private bool _hasPrefix;
    private bool _isAfterBackslash;

    /// <summary>A group of digits has ended on this line.</summary>
    private bool _isAfterGroup;
    private bool _hasSeveralGroups;

    /// <summary>A line break has come between the two digits of a byte.</summary>
    private bool _isPairWrapped;

    public bool IsInsideByte => _highDigit != NoDigit || _isAfterBackslash || (_hasPrefix && _groupDigits == 0);

    private bool IsAtStartOfPrefix => _isAfterBackslash || (_highDigit == 0 && !_isPairWrapped);

    public static int ValueOf(char digit) => digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;

    public TextMistake? Read(ReadOnlySpan<char> line, int from)
    {
        for (var index = from; index < line.Length; index++)
        {
            var cause = Accept(line[index]);
            if (cause is not null)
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

    private static bool IsSeparator(char character) => IsBlank(character) || character is ',' or ';' or ':' or '-';

    /// <summary>Returns the cause of a mistake, or null.</summary>
    private string? Accept(char character)
    {
        if (character is 'x' or 'X' && IsAtStartOfPrefix)
        {
            _highDigit = NoDigit;
            _groupDigits = 0;
            _hasPrefix = true;
            _isAfterBackslash = false;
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
        return _isAfterBackslash || IsSeparator(character)
            ? EndGroup(character)
            : $"{Show(character)} is not a hex digit; remove what is not data, or put '#' before it";
    }

    private void AcceptDigit(int digit)
    {
        _hasSeveralGroups |= _isAfterGroup;
        _groupDigits = Math.Min(_groupDigits + 1, 2);
        if (_highDigit == NoDigit)
        {
            _highDigit = digit;
            return;
        }

        output.Add((_highDigit << 4) | digit);
        _highDigit = NoDigit;
        _isPairWrapped = false;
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

        var isLineBreak = separator == '\n';
        if (_highDigit != NoDigit)
        {
            // An unbroken run of digits may be wrapped at any width.
            // Anywhere else, a lone digit would shift all the digits after it.
            var isUnbrokenRun = !_hasSeveralGroups && !_hasPrefix && _groupDigits > 1;
            _isPairWrapped |= isLineBreak && isUnbrokenRun;
            if (!_isPairWrapped || !IsBlank(separator))
            {
                return "the digits before this are odd in number; write every byte as two digits";
            }
        }

        if (isLineBreak)
        {
            _isAfterGroup = false;
            _hasSeveralGroups = false;
        }
        else if (_groupDigits > 0)
        {
            _isAfterGroup = true;
        }

        _groupDigits = 0;
        _hasPrefix = false;
        return null;
    }
}
