using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using static Ingest.Formats.Inputs.Text.Hex.LinePatterns;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Reads bytes as C, Python and their kin write them: arrays of numbers, and strings with escapes.</summary>
internal sealed partial class SourceArrays(SpeltBytes output)
{
    private const int MaxDeclarationLength = 200;

    /// <summary>Java needs it before each byte above 0x7f.</summary>
    private const string Cast = "(byte)";

    private static readonly SearchValues<char> ItemEndings = SearchValues.Create(" \t,;}])/#");

    private int _depth;

    /// <summary>What comes before an array's first item, such as "const uint8_t data[4] =" or "bytes".</summary>
    [GeneratedRegex(
        """
            ^(?: [a-z_][\w\s\[\]*:&;<>,.]*? = \s* &? )?
             (?: new\s+byte\s*\[\w*\]\s* | \[\]byte | vec! | byte(?:s|array)(?=\() )?
             (?= [{\[(] | b?['"] | (?<==\s*)$ )
            """,
        FreeSpacing
    )]
    private static partial Regex Opening { get; }

    /// <summary>The line that 'xxd -i' ends with.</summary>
    [GeneratedRegex(@"^[a-z_][\w ]* \w*(?:len|length|size) \s*=\s* \d+ ;?\s*$", FreeSpacing)]
    private static partial Regex LengthDeclaration { get; }

    public bool IsOpen => _depth > 0;

    /// <summary>Where the items start, if the line opens an array or declares its length.</summary>
    public static int? FindItems(ReadOnlySpan<char> line, int start)
    {
        var text = line[start..Math.Min(line.Length, start + MaxDeclarationLength)];
        if (Opening.IsMatch(text))
        {
            return start + Opening.LengthIn(text);
        }

        return LengthDeclaration.IsMatch(text) ? line.Length : null;
    }

    public TextMistake? Read(ReadOnlySpan<char> line, int index)
    {
        while (index < line.Length)
        {
            var rest = line[index..];
            switch (rest)
            {
                case ['#', ..] or ['/', '/', ..]:
                    return null;
                case [' ' or '\t' or ',' or ';' or '+', ..] or ['\\']:
                    index++;
                    break;
                case ['(', ..] when rest.StartsWith(Cast):
                    index += Cast.Length;
                    break;
                case ['{' or '[' or '(', ..]:
                    _depth++;
                    index++;
                    break;
                case ['}' or ']' or ')', ..]:
                    _depth = Math.Max(0, _depth - 1);
                    index++;
                    break;
                default:
                    var isString = rest is ['"' or '\'', ..] or ['b', '"' or '\'', ..];
                    var cause = isString ? ReadString(line, ref index) : ReadNumber(line, ref index);
                    if (cause is not null)
                    {
                        return new TextMistake(index, cause, MayBeCut: true);
                    }

                    break;
            }
        }

        return null;
    }

    public void Recover() => _depth = 0;

    private static bool TryParseHex(ReadOnlySpan<char> digits, out byte value) =>
        byte.TryParse(digits, NumberStyles.AllowHexSpecifier, provider: null, out value);

    /// <summary>Returns the cause of a mistake, or null.</summary>
    private string? ReadNumber(ReadOnlySpan<char> line, ref int index)
    {
        var length = line[index..].IndexOfAny(ItemEndings);
        var endsLine = length < 0;
        var item = endsLine ? line[index..] : line.Slice(index, length);
        var number = item.TrimEnd("uU");
        if (number is ['0', 'x' or 'X', .. { Length: 1 or 2 } digits] && TryParseHex(digits, out var value))
        {
            // In "0x4" at the very end of a text, the second digit may have been cut off.
            if (endsLine && digits.Length == 1)
            {
                return "the line ends in what may be half a byte";
            }

            output.Add(value);
        }
        else if (item is [>= '0' and <= '9'] && !endsLine)
        {
            output.Add(item[0] - '0');
        }
        else
        {
            return "an item of an array must be one byte in hex, such as 0x1f; this may be decimal, or a wider number";
        }

        index += item.Length;
        return null;
    }

    private string? ReadString(ReadOnlySpan<char> line, ref int index)
    {
        var isBytes = line[index] == 'b';
        if (isBytes)
        {
            index++;
        }

        var quote = line[index++];
        while (index < line.Length && line[index] != quote)
        {
            var length = ReadByteOfString(line[index..], isBytes);
            if (length == 0)
            {
                return @"in a string, write each byte as \x1f; or remove the quotes around plain hex";
            }

            index += length;
        }

        if (index == line.Length)
        {
            return "the string does not end on its line";
        }

        index++;
        return null;
    }

    /// <summary>Returns how many characters the byte took, or zero if they spell none.</summary>
    /// <param name="isBytes">
    /// The string is Python's b'...', in which characters stand for themselves. In any other, "1f" may be one byte or
    /// two.
    /// </param>
    private int ReadByteOfString(ReadOnlySpan<char> text, bool isBytes)
    {
        const string EscapeLetters = "nrt\\'\"";
        const string EscapedCharacters = "\n\r\t\\'\"";

        if (text is ['\\', 'x', _, _, ..] && TryParseHex(text[2..4], out var value))
        {
            output.Add(value);
            return 4;
        }

        if (isBytes && text is ['\\', var letter, ..] && EscapeLetters.Contains(letter))
        {
            output.Add(EscapedCharacters[EscapeLetters.IndexOf(letter)]);
            return 2;
        }

        if (isBytes && text[0] is >= ' ' and <= '~' and not '\\')
        {
            output.Add(text[0]);
            return 1;
        }

        return 0;
    }
}
