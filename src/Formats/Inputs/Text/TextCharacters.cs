using System.Globalization;
using System.Text.RegularExpressions;

namespace Ingest.Formats.Inputs.Text;

/// <summary>What all text forms make of single characters.</summary>
internal static partial class TextCharacters
{
    public const char Escape = '\u001b';

    private const char ByteOrderMark = '\ufeff';

    /// <summary>The sequences of ECMA-48 that set colours, move the cursor or name the window.</summary>
    [GeneratedRegex(@"^\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[()][0-B])")]
    private static partial Regex TerminalCode { get; }

    /// <summary>Spaces, and what editors and joined files leave unseen, such as DOS's end of file.</summary>
    public static bool IsBlank(char character) =>
        char.IsWhiteSpace(character) || character is ByteOrderMark or '\u200b' or '\u001a';

    public static string Show(char character)
    {
        if (character == '\ufffd')
        {
            return "a byte that is not text";
        }

        var category = char.GetUnicodeCategory(character);
        var isUnseen = category is UnicodeCategory.Control or UnicodeCategory.Surrogate or UnicodeCategory.Format;
        return isUnseen ? $"U+{(int)character:X4}" : $"'{character}'";
    }

    /// <summary>Leaves the line as a terminal shows it: with no marks or colours, and only spaces and tabs.</summary>
    public static Span<char> Clean(Span<char> line)
    {
        if (!line.ContainsAnyExceptInRange(' ', '~'))
        {
            return line;
        }

        var length = 0;
        for (var index = 0; index < line.Length; index++)
        {
            var character = line[index];
            if (character == Escape && TerminalCode.LengthIn(line[index..]) is > 0 and var codeLength)
            {
                index += codeLength - 1;
            }
            else if (character != ByteOrderMark)
            {
                line[length++] = character != '\t' && IsBlank(character) ? ' ' : character;
            }
        }

        return line[..length];
    }

    /// <summary>The length of the first match, or zero.</summary>
    public static int LengthIn(this Regex pattern, ReadOnlySpan<char> text)
    {
        var matches = pattern.EnumerateMatches(text);
        return matches.MoveNext() ? matches.Current.Length : 0;
    }

    /// <summary>Where the first match starts, or the text's length.</summary>
    public static int StartIn(this Regex pattern, ReadOnlySpan<char> text)
    {
        var matches = pattern.EnumerateMatches(text);
        return matches.MoveNext() ? matches.Current.Index : text.Length;
    }

    public static int AfterBlanks(this ReadOnlySpan<char> line, int from) =>
        line.Length - line[from..].TrimStart().Length;
}
