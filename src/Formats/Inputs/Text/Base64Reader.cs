using Ingest.Parsers.Inputs;
using static Ingest.Formats.Inputs.Text.TextCharacters;

namespace Ingest.Formats.Inputs.Text;

/// <summary>
/// Base64 in either alphabet of RFC 4648, with or without padding, as one run or as one for each line.
/// </summary>
internal sealed class Base64Reader(IInputBytes text, MessageIndex? messages, bool isGrowing)
    : TextFormReader(text, "base64", messages, isGrowing)
{
    private const int BitsPerDigit = 6;
    private const int NoDigit = -1;

    private int _bits;
    private int _bitCount;
    private bool _doLinesStandAlone;

    private bool IsInsideByte => _bitCount == BitsPerDigit;

    /// <summary>Whether the line that was just read ends a run, even without padding.</summary>
    private bool IsRunEnded =>
        HasMessages ? Lines.End != LineEnd.Continues : _doLinesStandAlone && Lines.End == LineEnd.Break;

    /// <summary>
    /// Without padding, a line that ends inside a group of four is either wrapped or encoded by itself. An encoder ends
    /// a run with zero bits, so the lines stand alone if all those at the start end that way.
    /// </summary>
    protected override void Survey(ReadOnlySpan<char> start)
    {
        var hasPadding = start.Contains('=');
        var wholeLines = start[..(start.LastIndexOfAny('\n', '\r') + 1)];
        foreach (var line in wholeLines.EnumerateLines())
        {
            if (IsRemark(line))
            {
                continue;
            }

            var (digitCount, lastDigit) = CountDigits(line);
            var spareBits = digitCount * BitsPerDigit % 8;
            var mayEndRun = spareBits != BitsPerDigit && LowBits(lastDigit, spareBits) == 0;
            if (!mayEndRun)
            {
                _doLinesStandAlone = false;
                return;
            }

            _doLinesStandAlone |= spareBits > 0 && !hasPadding;
        }
    }

    protected override TextMistake? Read(Span<char> line)
    {
        line = Clean(line);
        if (Lines.EarlierCharacters == 0 && IsRemark(line))
        {
            return null;
        }

        for (var index = 0; index < line.Length; index++)
        {
            var cause = Accept(line[index]);
            if (cause is not null)
            {
                return new TextMistake(index, cause);
            }
        }

        return IsRunEnded ? EndLine(line.Length) : null;
    }

    protected override bool IsSafeUnfinished(ReadOnlySpan<char> line) =>
        !line.StartsWith('-') && !line.Contains(Escape);

    protected override string? Finish() => IsInsideByte ? "a byte" : null;

    protected override void Recover() => _bitCount = 0;

    /// <summary>A comment, or a line that PEM and certutil put around the text, whose dashes are digits too.</summary>
    private static bool IsRemark(ReadOnlySpan<char> line) =>
        line.StartsWith('#') || line.StartsWith("-----BEGIN ") || line.StartsWith("-----END ");

    private static int LowBits(int value, int count) => value & ((1 << count) - 1);

    private static (int Count, int Last) CountDigits(ReadOnlySpan<char> line)
    {
        var count = 0;
        var last = 0;
        foreach (var character in line)
        {
            var digit = ValueOf(character);
            if (digit != NoDigit)
            {
                count++;
                last = digit;
            }
        }

        return (count, last);
    }

    private static int ValueOf(char character) =>
        character switch
        {
            >= 'A' and <= 'Z' => character - 'A',
            >= 'a' and <= 'z' => character - 'a' + 26,
            >= '0' and <= '9' => character - '0' + 52,
            '+' or '-' => 62,
            '/' or '_' => 63,
            _ => NoDigit,
        };

    /// <summary>Returns the cause of a mistake, or null.</summary>
    private string? Accept(char character)
    {
        var digit = ValueOf(character);
        if (digit != NoDigit)
        {
            AcceptDigit(digit);
            return null;
        }

        if (character == '=')
        {
            return EndRun();
        }

        return IsBlank(character)
            ? null
            : $"{Show(character)} is not base64; the text may hold only letters, digits, spaces and + / - _ =";
    }

    private void AcceptDigit(int digit)
    {
        _bits = (_bits << BitsPerDigit) | digit;
        _bitCount += BitsPerDigit;
        if (_bitCount >= 8)
        {
            _bitCount -= 8;
            Output.Add(_bits >> _bitCount);
        }
    }

    private TextMistake? EndLine(int length)
    {
        if (HasMessages && LowBits(_bits, _bitCount) != 0)
        {
            return new TextMistake(length, "the line ends in the middle of a byte");
        }

        var cause = EndRun();
        return cause is null ? null : new TextMistake(length, cause);
    }

    private string? EndRun()
    {
        const string LoneCharacter =
            "a run ends with a single character, which is less than a byte; one is missing or too many before this";

        var cause = IsInsideByte ? LoneCharacter : null;
        _bitCount = 0;
        return cause;
    }
}
