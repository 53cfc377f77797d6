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
                source.RangeAt(pasted.Index, pasted.Index + 1),
                "this is a no-break space (U+00A0), as text pasted from a web page has. YAML needs plain spaces."
            );
        }

        if (FindBadIndentation(source, position, error) is { } indentation)
        {
            return indentation;
        }

        var complaint =
            error is YamlException ? error.Message.TrimEnd('.') : "a bracket, a quote or an escape is not complete";
        var cause = char.ToLowerInvariant(complaint[0]) + complaint[1..];
        var line = source.Line(position.Line) ?? "";
        var restOfLine = new TextRange(position, position with { Column = line.Length + 1 });
        return source.Error(restOfLine, $"this is not valid YAML ({cause}). {Remedy(line)}");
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
            var joined = LineBreak().Replace(text, found => " ".PadRight(found.Length, Filler), count: 1, index);
            return joined == text ? null : joined;
        }

        return error is InvalidOperationException ? TryJoinOpenBracket(text, index) : null;
    }

    /// <summary>Blanks the comment and the end of the first line, from the index on, with an open bracket.</summary>
    private static string? TryJoinOpenBracket(string text, int index)
    {
        var start = text.AsSpan(0, index).LastIndexOf('\n') + 1;
        for (var end = text.IndexOf('\n', start); end >= 0; end = text.IndexOf('\n', start))
        {
            var line = text.AsSpan(start..end);
            var comment = line.IndexOf(" #");
            var code = comment < 0 ? line : line[..comment];
            if (code.Count('[') + code.Count('{') > code.Count(']') + code.Count('}'))
            {
                return text[..(start + code.Length)].PadRight(end + 1) + text[(end + 1)..];
            }

            start = end + 1;
        }

        return null;
    }

    /// <summary>Looks a line further than the parser, which often blames the value before the faulty line.</summary>
    private static Diagnostic? FindBadIndentation(SourceText source, SourcePosition position, Exception error)
    {
        var lastLine = (int?)(error as YamlException)?.End.Line ?? position.Line;
        if (error.Message.Contains(" tab "))
        {
            lastLine = source.PositionAt(source.Text.Length).Line;
        }

        for (var number = position.Line; number <= Math.Max(position.Line, lastLine) + 1; number++)
        {
            var line = source.Line(number) ?? "";
            var indent = line.AsSpan(0, line.Length - line.TrimStart().Length);
            var index = indent.IndexOfAnyExcept(' ');
            if (index >= 0)
            {
                var found = indent[index] == '\t' ? "a tab" : $"the character U+{(int)indent[index]:X4}";
                var start = new SourcePosition(source.Name, number, index + 1);
                var range = new TextRange(start, start with { Column = start.Column + 1 });
                return source.Error(range, $"this line is indented with {found}. YAML needs plain spaces.");
            }
        }

        return null;
    }

    [GeneratedRegex(@"(?<=^[ -]*([\w-]+:)?)\u00A0", RegexOptions.Multiline)]
    private static partial Regex StructuralNoBreakSpace();

    [GeneratedRegex(@" *(?<!\\)\n *")]
    private static partial Regex LineBreak();

    private static string Remedy(string line)
    {
        if (line.Split(": ").Length > 2 && !line.Contains('{'))
        {
            return "Put a value that contains ': ' in quotes.";
        }

        return line.Contains('\t')
            ? "Use spaces in place of tabs."
            : "Check the indentation, and put quotes around a value that starts with punctuation.";
    }
}
