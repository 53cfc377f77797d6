using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Cobol;

internal enum SourceForm
{
    /// <summary>Columns 1 to 6 and from 73 on are for sequence numbers, and column 7 marks comments.</summary>
    Fixed,
    Free,
}

/// <summary>Cuts a copybook into words, literals and the periods that end its entries.</summary>
internal static partial class CobolLexer
{
    private const int IndicatorColumn = 6;
    private const int MarginColumn = SourceColumns.Margin;

    /// <param name="statedForm">If null, the lines themselves decide.</param>
    public static List<Token> Read(SourceText source, SourceForm? statedForm)
    {
        var lines = SourceColumns.LinesOf(source);
        var form = statedForm ?? (lines.TrueForAll(line => CanBeFixed(line.Text)) ? SourceForm.Fixed : SourceForm.Free);
        var hasMargin = statedForm == SourceForm.Fixed || !lines.Exists(line => RunsPastMargin(line.Text));
        var tokens = new TokenCollector(source);
        var continued = new List<int>();
        foreach (var (text, indices) in lines)
        {
            if (FormDirective().Match(text) is { Success: true } directive)
            {
                form = directive.Groups[1].Value.Equals("free", StringComparison.OrdinalIgnoreCase)
                    ? SourceForm.Free
                    : SourceForm.Fixed;
                continue;
            }

            var isFixed = form == SourceForm.Fixed;
            var start = isFixed ? Math.Min(IndicatorColumn, text.Length) : SequenceNumber().Match(text).Length;
            var code = isFixed && hasMargin && text.Length > MarginColumn ? text[start..MarginColumn] : text[start..];
            if (
                IsStarredComment(text)
                || code.TrimStart() is ['*', ..] or ['$', 'S' or 's', ..]
                || (isFixed && code is ['/' or 'D' or 'd', ..])
            )
            {
                var comment = (IsStarredComment(text) ? text : code).TrimStart()[1..].TrimStart('>');
                tokens.AddComment(DisabledEntry().IsMatch(comment) ? "" : Unfilled(comment));
            }
            else if (isFixed && code.StartsWith('-'))
            {
                continued.Add(tokens.Count);
                ReadLine(code[1..], indices[(start + 1)..], tokens);
            }
            else
            {
                ReadLine(code, indices[start..], tokens);
            }

            tokens.AddLineBreak();
        }

        return Rejoined(tokens.Finish(), continued);
    }

    private static void ReadLine(string code, List<int> indices, TokenCollector tokens)
    {
        foreach (var match in Lexeme().EnumerateMatches(code))
        {
            var text = Unfilled(code.Substring(match.Index, match.Length));
            if (text.StartsWith("*>"))
            {
                tokens.AddComment(text[2..]);
            }
            else
            {
                tokens.Add(
                    text is "." or "==" ? TokenKind.Symbol
                        : text.AsSpan().ContainsAny('"', '\'') ? TokenKind.Text
                        : TokenKind.Word,
                    text,
                    indices[match.Index]
                );
            }
        }
    }

    /// <summary>Joins the halves of words that a continuation line has split.</summary>
    private static List<Token> Rejoined(List<Token> tokens, List<int> continued)
    {
        foreach (
            var index in continued
                .Distinct()
                .Reverse()
                .Where(index => index > 0 && tokens[index].IsWord && tokens[index - 1].IsWord)
        )
        {
            tokens[index - 1] = tokens[index - 1] with { Text = tokens[index - 1].Text + tokens[index].Text };
            tokens.RemoveAt(index);
        }

        return tokens;
    }

    private static string Unfilled(string text) => text.Replace($"{SourceColumns.Filler}", "");

    /// <summary>A star in the sequence area may also be a change mark, before a line of code.</summary>
    private static bool IsStarredComment(string line) =>
        line.TrimStart().StartsWith('*') && !MarkedEntry().IsMatch(line);

    private static bool CanBeFixed(string line) =>
        IsStarredComment(line)
        || FormDirective().IsMatch(line)
        || (
            !LevelInSequenceArea().IsMatch(line)
            && (
                line.Length <= IndicatorColumn || line[IndicatorColumn] is ' ' or '*' or '/' or '-' or 'D' or 'd' or '$'
            )
        );

    /// <summary>
    /// Editors and tabs push code beyond column 72, where a compiler would want it moved back. Sequence numbers there
    /// have no period.
    /// </summary>
    private static bool RunsPastMargin(string line) =>
        line.Length > MarginColumn
        && !line.Contains('*')
        && !line[..MarginColumn].TrimEnd().EndsWith('.')
        && (line.EndsWith('.') || line.Length > MarginColumn + 8 || UsageAtEnd().IsMatch(line));

    [GeneratedRegex(
        """\*>.*|==|[XxNnZzGg]?(?:"(?:""|[^"])*"?|'(?:''|[^'])*'?)|\.(?=\s|$|==)|(?:(?![.,;](?:\s|$|==)|==|\*>)[^\s"'])+"""
    )]
    private static partial Regex Lexeme();

    [GeneratedRegex(
        """^.{0,7}\s*(?:>>\s*SOURCE(?:\s+FORMAT)?(?:\s+IS)?\s+|\$\s*SET\s+SOURCEFORMAT\s*["'(]\s*)(FREE|FIXED|VARIABLE)""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex FormDirective();

    [GeneratedRegex("^ {0,4}[0-9]{1,2} +[A-Za-z]")]
    private static partial Regex LevelInSequenceArea();

    [GeneratedRegex(@"^\*\w[\w*]{3}[\w* ] +[0-9]{2} ")]
    private static partial Regex MarkedEntry();

    [GeneratedRegex(@"\b(COMP(-\w)?|BINARY|DECIMAL|SYNC|SEPARATE|LEADING|TIMES)$|\)$", RegexOptions.IgnoreCase)]
    private static partial Regex UsageAtEnd();

    [GeneratedRegex(@"^\s*[0-9]{2} +\S+ .*\b(PIC|VALUE|REDEFINES|OCCURS)\b")]
    private static partial Regex DisabledEntry();

    [GeneratedRegex("^[0-9]{6}")]
    private static partial Regex SequenceNumber();
}
