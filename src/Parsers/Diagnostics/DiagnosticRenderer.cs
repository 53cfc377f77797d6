using System.Text;

namespace Ingest.Parsers.Diagnostics;

/// <summary>
/// Shows diagnostics as a compiler does: the place and the message, then the source line with a caret.
/// </summary>
internal static class DiagnosticRenderer
{
    private const int MaxShown = 50;
    private const int MaxLineChars = 160;

    /// <summary>Every line of the result ends in a newline.</summary>
    public static string Render(IReadOnlyList<Diagnostic> diagnostics)
    {
        var output = new StringBuilder();
        foreach (var diagnostic in diagnostics.Take(MaxShown))
        {
            output.Append(Printable(diagnostic.ToString())).Append('\n');
            if (!string.IsNullOrWhiteSpace(diagnostic.SourceLine))
            {
                AppendSource(output, diagnostic.SourceLine, diagnostic.Position);
            }
        }

        if (diagnostics.Count > MaxShown)
        {
            output.Append($"and {diagnostics.Count - MaxShown} more\n");
        }

        return output.ToString();
    }

    private static void AppendSource(StringBuilder output, string line, SourcePosition position)
    {
        var caret = Math.Clamp(position.Column - 1, 0, line.Length);
        var start = line.Length > MaxLineChars ? Math.Max(0, caret - (MaxLineChars / 2)) : 0;
        var shown = Printable(line.Substring(start, Math.Min(MaxLineChars, line.Length - start)));
        var gutter = $"{position.Line, 5}";
        output.Append($"{gutter} | {shown}\n");
        output.Append(' ', gutter.Length).Append(" | ").Append(' ', caret - start).Append("^\n");
    }

    /// <summary>One character for each, so that the caret stays in place.</summary>
    private static string Printable(string text) => string.Concat(text.Select(Printable));

    private static char Printable(char character) =>
        character switch
        {
            '\t' => '→',
            _ when char.IsControl(character) => '\uFFFD',
            _ => character,
        };
}
