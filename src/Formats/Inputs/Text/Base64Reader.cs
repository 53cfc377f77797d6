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

    private int _bits;
    private int _bitCount;
    private bool _doLinesStandAlone;

    private bool IsInsideByte => _bitCount == BitsPerDigit;

    /// <summary>
    /// Without padding, a line that ends inside a group of four is either wrapped or encoded by itself. An encoder ends
    /// a run with zero bits, so it is the second if every line at the start ends that way.
    /// </summary>
    protected override void Survey(ReadOnlySpan<char> start)
    {
        var wholeLines = start[..(start.LastIndexOfAny('\n', '\r') + 1)];
        foreach (var line in wholeLines.EnumerateLines())
        {
            if (IsRemark(line))
            {
                continue;
            }

            var (digitCount, last) = (0, 0);
            foreach (var character in line)
            {
                (digitCount, last) = ValueOf(character) is >= 0 and var value
                    ? (digitCount + 1, value)
                    : (digitCount, last);
            }

            var spareBits = digitCount * BitsPerDigit % 8;
            if (spareBits == BitsPerDigit || (last & ((1 << spareBits) - 1)) != 0)
            {
                _doLinesStandAlone = false;
                return;
            }

            _doLinesStandAlone |= spareBits > 0 && !start.Contains('=');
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
            if (Accept(line[index]) is { } cause)
            {
                return new TextMistake(index, cause);
            }
        }

        var endsRun = HasMessages ? Lines.End != LineEnd.Continues : _doLinesStandAlone && Lines.End == LineEnd.Break;
        if (endsRun && HasMessages && (_bits & ((1 << _bitCount) - 1)) != 0)
        {
            return new TextMistake(line.Length, "the line ends in the middle of a byte");
        }

        return endsRun && Accept('=') is { } shortRun ? new TextMistake(line.Length, shortRun) : null;
    }

    protected override bool IsSafeUnfinished(ReadOnlySpan<char> line) =>
        !line.StartsWith('-') && !line.Contains(Escape);

    protected override string? Finish() => IsInsideByte ? "a byte" : null;

    protected override void Recover() => _bitCount = 0;

    /// <summary>A comment, or a line that PEM and certutil put around the text, whose dashes are digits too.</summary>
    private static bool IsRemark(ReadOnlySpan<char> line) =>
        line.StartsWith('#') || line.StartsWith("-----BEGIN ") || line.StartsWith("-----END ");

    private string? Accept(char character)
    {
        if (ValueOf(character) is >= 0 and var value)
        {
            (_bits, _bitCount) = ((_bits << BitsPerDigit) | value, _bitCount + BitsPerDigit);
            if (_bitCount >= 8)
            {
                _bitCount -= 8;
                Output.Add(_bits >> _bitCount);
            }

            return null;
        }

        if (character == '=')
        {
            var mistake = IsInsideByte
                ? "a run ends with a single character, which is less than a byte; "
                    + "one is missing or too many before this"
                : null;
            _bitCount = 0;
            return mistake;
        }

        return IsBlank(character)
            ? null
            : $"{Show(character)} is not base64; the text may hold only letters, digits, spaces and + / - _ =";
    }

    private static int ValueOf(char character) =>
        character switch
        {
            >= 'A' and <= 'Z' => character - 'A',
            >= 'a' and <= 'z' => character - 'a' + 26,
            >= '0' and <= '9' => character - '0' + 52,
            '+' or '-' => 62,
            '/' or '_' => 63,
            _ => -1,
        };
}
