using System.Text.RegularExpressions;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>Takes what a lexer finds, in order, and gives each comment to the token that it describes.</summary>
internal sealed partial class TokenCollector(SourceText source)
{
    private readonly List<Token> _tokens = [];
    private string? _comment;
    private int _lineBreaks;
    private bool _startsLine = true;
    private bool _followsSpace;

    public int Count => _tokens.Count;

    public void AddSpace() => _followsSpace = true;

    public void AddLineBreak()
    {
        _startsLine = true;
        _followsSpace = true;
        _lineBreaks++;

        // A comment with an empty line below it is a heading or a licence.
        if (_lineBreaks > 1)
        {
            _comment = null;
        }
    }

    /// <param name="text">The comment without its delimiters.</param>
    public void AddComment(string text)
    {
        var pointsBack = text.TrimStart('*', '!', '/').StartsWith('<') && !text.Contains("</");
        if ((!_startsLine || pointsBack) && _tokens.Count > 0)
        {
            _tokens[^1] = _tokens[^1] with { CommentAfter = Join(_tokens[^1].CommentAfter, Clean(text)) };
        }
        else
        {
            _comment = Join(_comment, Clean(text));
        }

        _lineBreaks = 0;
        _followsSpace = true;
    }

    public void Add(TokenKind kind, string text, int index)
    {
        _tokens.Add(
            new Token(kind, text, new Place(source, index))
            {
                StartsLine = _startsLine,
                FollowsSpace = _followsSpace,
                CommentBefore = _comment,
            }
        );
        _comment = null;
        _lineBreaks = 0;
        _startsLine = false;
        _followsSpace = false;
    }

    /// <summary>The tokens, closed by one of kind <see cref="TokenKind.End"/>.</summary>
    public List<Token> Finish()
    {
        _startsLine = true;
        Add(TokenKind.End, "", source.Text.TrimEnd().Length);
        return _tokens;
    }

    /// <summary>Two comments as one, each on its own lines.</summary>
    public static string? Join(string? first, string? second) =>
        first is null || second is null ? first ?? second : $"{first}\n{second}";

    private static string? Clean(string text)
    {
        var lines = text.Split('\n')
            .Select(line => Decoration().Replace(line, "").Trim())
            .Where(line => line.Any(char.IsLetterOrDigit));
        return string.Join('\n', lines) is { Length: > 0 } cleaned ? cleaned : null;
    }

    /// <summary>Rules and boxes, and the marks of Doxygen and XML documentation.</summary>
    [GeneratedRegex(
        @"</?summary>|^\s*[*/!]*(<(?!\w+>))?\s*([-=#*_~]{2,})?|(?<![-=#*_~])([-=#_~]{2,}|\*+)\s*$|[@\\]brief\s"
    )]
    private static partial Regex Decoration();
}
