using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Pascal.Preprocessing;

internal static partial class PascalLexer
{
    /// <param name="isFreePascal">Its own modes let comments nest.</param>
    public static List<Token> Read(SourceText source, bool isFreePascal = false)
    {
        var tokens = new TokenCollector(source);
        var nestsComments = isFreePascal && NestingMode().IsMatch(source.Text) && !FlatMode().IsMatch(source.Text);
        for (var match = At(0); match.Success; match = At(match.Index + match.Length))
        {
            var text = match.Value;
            switch (text)
            {
                case "\n":
                    tokens.AddLineBreak();
                    break;
                case "{" or "(*":
                    var close = text == "{" ? "}" : "*)";
                    throw new Place(source, match.Index).Error($"This comment is never closed. End it with '{close}'.");
                case ['{', '$', .. var directive, '}']:
                    tokens.Add(TokenKind.Directive, directive.Trim(), match.Index);
                    break;
                case ['(', '*', '$', .. var directive, '*', ')']:
                    tokens.Add(TokenKind.Directive, directive.Trim(), match.Index);
                    break;
                case ['{', ..]:
                    tokens.AddComment(text[1..^1]);
                    break;
                case ['(', '*', ..]:
                    tokens.AddComment(text[2..^2]);
                    break;
                case ['/', '/', ..]:
                    tokens.AddComment(text[2..]);
                    break;
                case [var first, ..] when char.IsWhiteSpace(first):
                    tokens.AddSpace();
                    break;
                default:
                    tokens.Add(KindOf(text), text, match.Index);
                    break;
            }
        }

        return tokens.Finish();

        Match At(int index)
        {
            if (nestsComments && NestedComment().Match(source.Text, index) is { Success: true } comment)
            {
                return comment;
            }

            // Looking for the end of every comment that has none would take quadratic time.
            nestsComments &= source.Text.AsSpan(index) is not (['{', not '$', ..] or ['(', '*', not '$', ..]);
            return Lexeme().Match(source.Text, index);
        }
    }

    private static TokenKind KindOf(string text) =>
        text switch
        {
            ['\'', .., '\''] => TokenKind.Text,
            ['#', _, ..] => TokenKind.Character,
            [>= '0' and <= '9', ..] or ['$' or '%', _, ..] or ['&', >= '0' and <= '9', ..] => TokenKind.Number,
            ['&', _, ..] => TokenKind.Word,
            _ => char.IsLetter(text[0]) || text[0] == '_' ? TokenKind.Word : TokenKind.Symbol,
        };

    [GeneratedRegex(@"\{\$mode\s+(obj)?fpc\b", RegexOptions.IgnoreCase)]
    private static partial Regex NestingMode();

    [GeneratedRegex(@"\{\$(mode\s+(delphi|tp)|modeswitch\s+nestedcomments\s*(-|off))", RegexOptions.IgnoreCase)]
    private static partial Regex FlatMode();

    [GeneratedRegex(
        """
            \G(?: \{(?!\$) (?>(?: [^{}]+ | (?<open>\{) | (?<-open>\}) )*) \}
                | \(\*(?!\$) (?>(?: (?<open>\(\*(?!\))) | (?<-open>\*\)) | (?!\*\)). )*) \*\) )
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline
    )]
    private static partial Regex NestedComment();

    [GeneratedRegex(
        """
            \n | [^\S\n]+
            | \{[^}]*\} | \(\*.*?\*\) | \(\* | //[^\n]*
            | '(?:''|[^'\n])*' | \#\$?[0-9a-fA-F]+
            | [0-9][0-9_]*(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)? | [$%&]?\w+
            | \.\. | := | <> | <= | >= | .
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline
    )]
    private static partial Regex Lexeme();
}
