using System.Globalization;
using System.Text.RegularExpressions;

namespace Ingest.Formats.Inputs.Text;

/// <summary>What hex and base64 share: blanks, terminal codes, and searching a line.</summary>
internal static partial class TextCharacters
{
    public const char Escape = '\u001b';

    private const char ByteOrderMark = '\ufeff';
    private const char ZeroWidthSpace = '\u200b';
    private const char DosEndOfFile = '\u001a';
    private const char ReplacementCharacter = '\ufffd';

    /// <summary>The sequences of ECMA-48 that set colours, move the cursor or name the window.</summary>
    [GeneratedRegex(@"^\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[()][0-B])")]
    private static partial Regex TerminalCode { get; }

    /// <summary>White space, and the invisible characters that editors and joined files leave behind.</summary>
    public static bool IsBlank(char character) =>
        char.IsWhiteSpace(character) || character is ByteOrderMark or ZeroWidthSpace or DosEndOfFile;

    /// <summary>How a message names the character.</summary>
    public static string Show(char character)
    {
        if (character == ReplacementCharacter)
        {
            return "a byte that is not text";
        }

        var category = char.GetUnicodeCategory(character);
        var isUnseen = category is UnicodeCategory.Control or UnicodeCategory.Surrogate or UnicodeCategory.Format;
        return isUnseen ? $"U+{(int)character:X4}" : $"'{character}'";
    }

    /// <summary>
    /// Removes terminal codes and byte order marks, in place, and turns every blank but a tab into a space.
    /// </summary>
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
            var codeLength = character == Escape ? TerminalCode.LengthIn(line[index..]) : 0;
            if (codeLength > 0)
            {
                index += codeLength - 1;
            }
            else if (character != ByteOrderMark)
            {
                var becomesSpace = character != '\t' && IsBlank(character);
                line[length++] = becomesSpace ? ' ' : character;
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

    /// <summary>The index of the next character that is not white space, or the line's length.</summary>
    public static int AfterBlanks(this ReadOnlySpan<char> line, int from) =>
        line.Length - line[from..].TrimStart().Length;
}
