using System.Globalization;
using System.Text;

namespace Ingest.Output;

/// <summary>Makes text from files and tables safe to print, and measures it in terminal columns.</summary>
internal static class TerminalText
{
    private const string Ellipsis = "…";

    /// <summary>Spells out whatever would move the cursor, start an escape sequence or reorder the line.</summary>
    public static string Escape(string text)
    {
        if (!text.Any(IsUnsafe))
        {
            return text;
        }

        var escaped = new StringBuilder(text.Length + 8);
        foreach (var character in text)
        {
            if (IsUnsafe(character))
            {
                escaped.Append(SpellOut(character));
            }
            else
            {
                escaped.Append(character);
            }
        }

        return escaped.ToString();
    }

    /// <summary>As <see cref="Escape"/>, for a message whose line breaks are meant.</summary>
    public static string EscapeLines(string text) =>
        string.Join('\n', text.Replace("\r\n", "\n").Split('\n').Select(Escape));

    public static int Width(string text) => Ascii.IsValid(text) ? text.Length : text.EnumerateRunes().Sum(Width);

    /// <summary>Cuts text that is too wide, and ends it with an ellipsis.</summary>
    public static string Truncate(string text, int maxWidth)
    {
        if (Width(text) <= maxWidth)
        {
            return text;
        }

        var length = 0;
        var width = Width(Ellipsis);
        foreach (var rune in text.EnumerateRunes())
        {
            width += Width(rune);
            if (width > maxWidth)
            {
                break;
            }

            length += rune.Utf16SequenceLength;
        }

        return text[..length] + Ellipsis;
    }

    public static bool IsUnsafe(char character) =>
        char.IsControl(character) || character is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');

    private static string SpellOut(char character) =>
        character switch
        {
            '\n' => @"\n",
            '\r' => @"\r",
            '\t' => @"\t",
            <= '\xff' => $@"\x{(int)character:x2}",
            _ => $@"\u{(int)character:x4}",
        };

    private static int Width(Rune rune)
    {
        var category = Rune.GetUnicodeCategory(rune);
        if (category is UnicodeCategory.NonSpacingMark or UnicodeCategory.EnclosingMark or UnicodeCategory.Format)
        {
            return 0;
        }

        return IsWide(rune) ? 2 : 1;
    }

    private static bool IsWide(Rune rune) =>
        rune.Value switch
        {
            >= 0x1100 and <= 0x115f => true, // Hangul letters
            >= 0x2e80 and <= 0xa4cf => true, // Chinese, Japanese and Yi
            >= 0xac00 and <= 0xd7a3 => true, // Hangul syllables
            >= 0xf900 and <= 0xfaff => true, // Compatibility ideographs
            >= 0xfe30 and <= 0xfe6f => true, // Vertical and small forms
            >= 0xff00 and <= 0xff60 => true, // Full-width forms
            >= 0x1f300 and <= 0x1faff => true, // Emoji
            >= 0x20000 and <= 0x3fffd => true, // Rare ideographs
            _ => false,
        };
}
