using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using YamlDotNet.Core;

namespace Ingest.Parsers.Language.Yaml;

/// <summary>Turns the YAML parser's complaints into the cause that a user can mend.</summary>
internal static partial class YamlSyntaxErrors
{
    /// <summary>
    /// Stands where joining lines took space out of a quoted text. Unicode keeps this code out of real text.
    /// </summary>
    public const char Filler = '\uFDD0';

    public static Diagnostic Explain(SourceText source, SourcePosition position, Exception error)
    {
        if (StructuralNoBreakSpace().Match(source.Text) is { Success: true } pasted)
        {
            return source.Error(
                source.PositionAt(pasted.Index),
                "this is a no-break space (U+00A0), as text pasted from a web page has. YAML needs plain spaces."
            );
        }

        var lastLine = error.Message.Contains(" tab ")
            ? source.PositionAt(source.Text.Length).Line
            : (int?)(error as YamlException)?.End.Line ?? position.Line;

        // The parser often blames the value before a badly indented line.
        for (var number = position.Line; number <= Math.Max(position.Line, lastLine) + 1; number++)
        {
            var line = source.Line(number) ?? "";
            var indent = line.AsSpan(0, line.Length - line.TrimStart().Length);
            if (indent.IndexOfAnyExcept(' ') is >= 0 and var column)
            {
                var found = indent[column] == '\t' ? "a tab" : $"the character U+{(int)indent[column]:X4}";
                return source.Error(
                    position with
                    {
                        Line = number,
                        Column = column + 1,
                    },
                    $"this line is indented with {found}. YAML needs plain spaces."
                );
            }
        }

        var complaint =
            error is YamlException ? error.Message.TrimEnd('.') : "a bracket, a quote or an escape is not complete";
        return source.Error(
            position,
            $"this is not valid YAML ({char.ToLowerInvariant(complaint[0])}{complaint[1..]}). "
                + $"{Remedy(source.Line(position.Line) ?? "")}"
        );
    }

    /// <summary>
    /// Kaitai's compiler lets a bracket or a quote go on at any indentation, which this parser does not. Joining the
    /// two lines means the same, and moves no character.
    /// </summary>
    /// <returns>The text to try next; null if this is another mistake.</returns>
    public static string? TryJoinContinuation(string text, int index, Exception error)
    {
        if (error is YamlException && error.Message.Contains("quoted scalar, found wrong indentation"))
        {
            return
                LineBreak().Replace(text, found => " ".PadRight(found.Length, Filler), count: 1, index) is var joined
                && joined != text
                ? joined
                : null;
        }

        var start = text.AsSpan(0, index).LastIndexOf('\n') + 1;
        for (int end; error is InvalidOperationException && (end = text.IndexOf('\n', start)) >= 0; start = end + 1)
        {
            var line = text.AsSpan(start..end);
            var code = line.IndexOf(" #") is >= 0 and var comment ? line[..comment] : line;
            if (code.Count('[') + code.Count('{') > code.Count(']') + code.Count('}'))
            {
                return text[..(start + code.Length)].PadRight(end + 1) + text[(end + 1)..];
            }
        }

        return null;
    }

    [GeneratedRegex(@"(?<=^[ -]*([\w-]+:)?)\u00A0", RegexOptions.Multiline)]
    private static partial Regex StructuralNoBreakSpace();

    [GeneratedRegex(@" *(?<!\\)\n *")]
    private static partial Regex LineBreak();

    private static string Remedy(string line) =>
        line.Split(": ").Length > 2 && !line.Contains('{') ? "Put a value that contains ': ' in quotes."
        : line.Contains('\t') ? "Use spaces in place of tabs."
        : "Check the indentation, and put quotes around a value that starts with punctuation.";
}
