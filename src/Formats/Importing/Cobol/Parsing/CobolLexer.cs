using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Cobol.Parsing;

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
            if (FormStatedBy(text) is { } stated)
            {
                form = stated;
                continue;
            }

            var isFixed = form == SourceForm.Fixed;
            var start = isFixed ? Math.Min(IndicatorColumn, text.Length) : SequenceNumber().Match(text).Length;
            var code = isFixed && hasMargin && text.Length > MarginColumn ? text[start..MarginColumn] : text[start..];
            if (IsStarredComment(text))
            {
                tokens.AddComment(CommentIn(text));
            }
            else if (IsCommentOrDirective(code, isFixed))
            {
                tokens.AddComment(CommentIn(code));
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

    private static SourceForm? FormStatedBy(string line) =>
        FormDirective().Match(line).Groups[1].Value.ToUpperInvariant() switch
        {
            "" => null,
            "FREE" => SourceForm.Free,
            _ => SourceForm.Fixed,
        };

    /// <summary>In the fixed form, '/' marks a comment too, and 'D' a line that is only for debugging.</summary>
    private static bool IsCommentOrDirective(string code, bool isFixed) =>
        code.TrimStart() is ['*', ..] or ['$', 'S' or 's', ..] || (isFixed && code is ['/' or 'D' or 'd', ..]);

    /// <summary>The text after the comment's mark. An entry that was commented out documents nothing.</summary>
    private static string CommentIn(string line)
    {
        var comment = line.TrimStart()[1..].TrimStart('>');
        return DisabledEntry().IsMatch(comment) ? "" : Unfilled(comment);
    }

    private static TokenKind KindOf(string text) =>
        text switch
        {
            "." or "==" => TokenKind.Symbol,
            _ when text.AsSpan().ContainsAny('"', '\'') => TokenKind.Text,
            _ => TokenKind.Word,
        };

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
                tokens.Add(KindOf(text), text, indices[match.Index]);
            }
        }
    }

    /// <summary>Joins the halves of words that a continuation line has split.</summary>
    private static List<Token> Rejoined(List<Token> tokens, List<int> continued)
    {
        foreach (var index in continued.Distinct().Reverse())
        {
            if (index > 0 && tokens[index].IsWord && tokens[index - 1].IsWord)
            {
                tokens[index - 1] = tokens[index - 1] with { Text = tokens[index - 1].Text + tokens[index].Text };
                tokens.RemoveAt(index);
            }
        }

        return tokens;
    }

    private static string Unfilled(string text) => text.Replace($"{SourceColumns.Filler}", "");

    /// <summary>A star in the sequence area may also be a change mark, before a line of code.</summary>
    private static bool IsStarredComment(string line) =>
        line.TrimStart().StartsWith('*') && !MarkedEntry().IsMatch(line);

    private static bool CanBeFixed(string line)
    {
        if (IsStarredComment(line) || FormDirective().IsMatch(line))
        {
            return true;
        }

        var indicator = line.Length > IndicatorColumn ? line[IndicatorColumn] : ' ';
        return indicator is ' ' or '*' or '/' or '-' or 'D' or 'd' or '$' && !LevelInSequenceArea().IsMatch(line);
    }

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
        """
            \*>.* | ==
            | [XxNnZzGg]? (?: "(?:""|[^"])*"? | '(?:''|[^'])*'? )
            | \.(?=\s|$|==)
            | (?: (?![.,;](?:\s|$|==)|==|\*>) [^\s"'] )+
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Lexeme();

    [GeneratedRegex(
        """
            ^.{0,7}\s*
            (?: >>\s*SOURCE(?:\s+FORMAT)?(?:\s+IS)?\s+ | \$\s*SET\s+SOURCEFORMAT\s*["'(]\s* )
            (FREE|FIXED|VARIABLE)
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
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
