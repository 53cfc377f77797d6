using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using static Ingest.Formats.Inputs.Text.Hex.LogPrefix;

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
        Readable
    )]
    private static partial Regex Opening { get; }

    /// <summary>The line that 'xxd -i' ends with.</summary>
    [GeneratedRegex(@"^[a-z_][\w ]* \w*(?:len|length|size) \s*=\s* \d+ ;?\s*$", Readable)]
    private static partial Regex LengthDeclaration { get; }

    /// <summary>As in "[01 a2 ff]" and "[01][a2]": no language's array, but hex in brackets.</summary>
    [GeneratedRegex(@"^(?: [\[{(<] \s* (?:[0-9a-f]{2}[\s:-]*)+ [\]})>] \s* )+ $", Readable)]
    public static partial Regex BracketedHex { get; }

    public bool IsOpen => _depth > 0;

    /// <summary>Where the items start, if the line belongs to an array.</summary>
    public int? FindItems(ReadOnlySpan<char> line, int start)
    {
        if (IsOpen)
        {
            return start;
        }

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
            switch (line[index..])
            {
                case ['#', ..] or ['/', '/', ..]:
                    return null;
                case [' ' or '\t' or ',' or ';' or '+', ..] or ['\\']:
                    index++;
                    break;
                case var rest when rest.StartsWith(Cast):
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
                    var isString = line[index..] is ['"' or '\'', ..] or ['b', '"' or '\'', ..];
                    if ((isString ? ReadString(line, ref index) : ReadNumber(line, ref index)) is { } cause)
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
        byte.TryParse(digits, NumberStyles.AllowHexSpecifier, null, out value);

    private string? ReadNumber(ReadOnlySpan<char> line, ref int index)
    {
        var length = line[index..].IndexOfAny(ItemEndings);
        var item = length < 0 ? line[index..] : line.Slice(index, length);
        var number = item.TrimEnd("uU");
        if (number is ['0', 'x' or 'X', .. { Length: 1 or 2 } digits] && TryParseHex(digits, out var value))
        {
            // In "0x4" at the very end of a text, the second digit may have been cut off.
            if (length < 0 && digits.Length == 1)
            {
                return "the line ends in what may be half a byte";
            }

            output.Add(value);
        }
        else if (item is [>= '0' and <= '9'] && length > 0)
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

    /// <summary>Only Python's b'...' has characters that stand for themselves; "1f" may be one byte or two.</summary>
    private string? ReadString(ReadOnlySpan<char> line, ref int index)
    {
        const string Escapes = "nrt\\'\"";
        const string Escaped = "\n\r\t\\'\"";
        var isBytes = line[index] == 'b';
        index += isBytes ? 1 : 0;
        var quote = line[index++];
        while (index < line.Length && line[index] != quote)
        {
            if (line[index..] is ['\\', 'x', _, _, ..] && TryParseHex(line.Slice(index + 2, 2), out var value))
            {
                output.Add(value);
                index += 4;
            }
            else if (isBytes && line[index..] is ['\\', var letter, ..] && Escapes.Contains(letter))
            {
                output.Add(Escaped[Escapes.IndexOf(letter)]);
                index += 2;
            }
            else if (isBytes && line[index] is >= ' ' and <= '~' and not '\\')
            {
                output.Add(line[index++]);
            }
            else
            {
                return @"in a string, write each byte as \x1f; or remove the quotes around plain hex";
            }
        }

        if (index == line.Length)
        {
            return "the string does not end on its line";
        }

        index++;
        return null;
    }
}
