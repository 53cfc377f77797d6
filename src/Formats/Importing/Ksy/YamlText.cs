using System.Text.RegularExpressions;

namespace Ingest.Formats.Importing.Ksy;

internal static partial class YamlText
{
    /// <summary>The text as a one-line scalar, quoted only if a YAML reader would take it for something else.</summary>
    public static string Quote(string text)
    {
        if (text.Any(NeedsEscape))
        {
            return '"' + string.Concat(text.Select(Escaped)) + '"';
        }

        return Misread().IsMatch(text) ? "'" + text.Replace("'", "''") + "'" : text;
    }

    /// <summary>Control characters, and what YAML takes for a line break or refuses.</summary>
    public static bool NeedsEscape(char c) =>
        char.IsControl(c) || c is '\u2028' or '\u2029' or '\uFEFF' or '\uFFFE' or '\uFFFF';

    private static string Escaped(char c) =>
        c switch
        {
            '"' or '\\' => $"\\{c}",
            _ when NeedsEscape(c) => $"\\u{(int)c:x4}",
            _ => c.ToString(),
        };

    [GeneratedRegex(@"^(y|n|yes|no|on|off|true|false|null|)$|^[^\p{L}_(/]|: | #|[:\s]$", RegexOptions.IgnoreCase)]
    private static partial Regex Misread();
}
