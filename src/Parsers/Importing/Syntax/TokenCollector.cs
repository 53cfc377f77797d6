using System.Text.RegularExpressions;
using Ingest.Parsers.Language;

namespace Ingest.Parsers.Importing.Syntax;

/// <summary>Takes what a lexer finds, in order, and gives each comment to the token that it describes.</summary>
internal sealed partial class TokenCollector(SourceText source)
{
    private readonly List<Token> tokens = [];
    private string? comment;
    private int lineBreaks;
    private bool startsLine = true;
    private bool followsSpace;

    public int Count => tokens.Count;

    public void AddSpace() => followsSpace = true;

    public void AddLineBreak()
    {
        startsLine = followsSpace = true;

        // A comment with an empty line below it is a heading or a licence.
        comment = ++lineBreaks > 1 ? null : comment;
    }

    /// <param name="text">The comment without its delimiters.</param>
    public void AddComment(string text)
    {
        var pointsBack = text.TrimStart('*', '!', '/').StartsWith('<') && !text.Contains("</");
        if ((!startsLine || pointsBack) && tokens.Count > 0)
        {
            tokens[^1] = tokens[^1] with { CommentAfter = Join(tokens[^1].CommentAfter, Clean(text)) };
        }
        else
        {
            comment = Join(comment, Clean(text));
        }

        (lineBreaks, followsSpace) = (0, true);
    }

    public void Add(TokenKind kind, string text, int index)
    {
        tokens.Add(new Token(kind, text, new Place(source, index)) { StartsLine = startsLine, FollowsSpace = followsSpace, CommentBefore = comment });
        (comment, lineBreaks, startsLine, followsSpace) = (null, 0, false, false);
    }

    /// <summary>The tokens, closed by one of kind <see cref="TokenKind.End"/>.</summary>
    public List<Token> Finish()
    {
        startsLine = true;
        Add(TokenKind.End, "", source.Text.TrimEnd().Length);
        return tokens;
    }

    public static string? Join(string? first, string? second) => first is null ? second : second is null ? first : $"{first}\n{second}";

    private static string? Clean(string text)
    {
        var lines = text.Split('\n').Select(line => Decoration().Replace(line, "").Trim()).Where(line => line.Any(char.IsLetterOrDigit));
        return string.Join('\n', lines) is { Length: > 0 } cleaned ? cleaned : null;
    }

    /// <summary>Rules and boxes, and the marks of Doxygen and XML documentation.</summary>
    [GeneratedRegex(@"</?summary>|^\s*[*/!]*(<(?!\w+>))?\s*([-=#*_~]{2,})?|(?<![-=#*_~])([-=#_~]{2,}|\*+)\s*$|[@\\]brief\s")]
    private static partial Regex Decoration();
}
