using System.Text.RegularExpressions;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>Cuts C into tokens. It also serves languages with C's tokens and comments, such as protobuf.</summary>
internal static partial class CLexer
{
    /// <param name="splicesLines">A backslash continues a line, as it does in C and not in protobuf.</param>
    public static List<Token> Read(SourceText source, bool splicesLines = true)
    {
        var tokens = new TokenCollector(source);
        var spliced = splicesLines ? source.Text : source.Text.Replace("\\\n", " \n");
        foreach (var match in Lexeme().EnumerateMatches(spliced))
        {
            var text = source.Text.Substring(match.Index, match.Length);
            switch (text)
            {
                case "\n":
                    tokens.AddLineBreak();
                    break;
                case "/*":
                    throw new Place(source, match.Index).Error("This comment is never closed. End it with '*/'.");
                case ['/', '*', .. var comment, '*', '/']:
                    tokens.AddComment(comment);
                    break;
                case ['/', '/', .. var comment]:
                    tokens.AddComment(comment);
                    break;
                case ['\\', .., '\n']:
                case [var first, ..] when char.IsWhiteSpace(first):
                    tokens.AddSpace();
                    break;
                default:
                    tokens.Add(KindOf(text), text, match.Index);
                    break;
            }
        }

        return tokens.Finish();
    }

    public static TokenKind KindOf(string text) =>
        text switch
        {
            [_, .., '"'] => TokenKind.Text,
            [_, .., '\''] => TokenKind.Character,
            [>= '0' and <= '9', ..] or ['.', >= '0' and <= '9', ..] => TokenKind.Number,
            [var first, ..] when char.IsLetter(first) || first is '_' or '$' => TokenKind.Word,
            _ => TokenKind.Symbol,
        };

    [GeneratedRegex(
        """
            \n | [^\S\n]+ | \\[^\S\n]*\n
            | /\*.*?\*/ | /\* | //(?:\\\n|[^\n])*
            | (?:u8|[LuU])?(?:"(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])+')
            | \.?[0-9](?:[eEpP][+-]|'?[\w.])*
            | [\w$]+
            | \.\.\. | \#\# | << | >> | [<>=!]= | && | \|\| | :: | -> | .
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline
    )]
    private static partial Regex Lexeme();
}
