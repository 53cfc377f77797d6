using System.Globalization;
using System.Text;

namespace Ingest.Output;

/// <summary>Makes text from files and tables safe to print, and measures it in terminal columns.</summary>
internal static class TerminalText
{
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
            _ = character switch
            {
                '\n' => escaped.Append(@"\n"),
                '\r' => escaped.Append(@"\r"),
                '\t' => escaped.Append(@"\t"),
                _ when !IsUnsafe(character) => escaped.Append(character),
                <= '\xff' => escaped.Append($@"\x{(int)character:x2}"),
                _ => escaped.Append($@"\u{(int)character:x4}"),
            };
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

        var (length, width) = (0, 1);
        foreach (var rune in text.EnumerateRunes())
        {
            if ((width += Width(rune)) > maxWidth)
            {
                break;
            }

            length += rune.Utf16SequenceLength;
        }

        return $"{text[..length]}…";
    }

    public static bool IsUnsafe(char character) =>
        char.IsControl(character) || character is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');

    private static int Width(Rune rune) =>
        rune.Value switch
        {
            _ when Rune.GetUnicodeCategory(rune)
                    is UnicodeCategory.NonSpacingMark
                        or UnicodeCategory.EnclosingMark
                        or UnicodeCategory.Format => 0,

            // Hangul, CJK, full-width forms and emoji.
            (>= 0x1100 and <= 0x115f)
            or (>= 0x2e80 and <= 0xa4cf)
            or (>= 0xac00 and <= 0xd7a3)
            or (>= 0xf900 and <= 0xfaff) => 2,
            (>= 0xfe30 and <= 0xfe6f)
            or (>= 0xff00 and <= 0xff60)
            or (>= 0x1f300 and <= 0x1faff)
            or (>= 0x20000 and <= 0x3fffd) => 2,
            _ => 1,
        };
}
