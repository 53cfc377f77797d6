using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Dbc.Parsing;

/// <summary>Splits a DBC file into words, unsigned numbers, texts without their quotes, and symbols.</summary>
internal sealed partial class DbcLexer(SourceText source)
{
    private readonly string _text = source.Text;
    private readonly List<Token> _tokens = [];
    private int _index;
    private bool _startsLine = true;
    private bool _followsSpace;
    private bool _isInComment;
    private bool _isInSignal;

    [GeneratedRegex(@"\G(?>0[xX][0-9a-fA-F]+|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)(?!\w)")]
    private static partial Regex Number { get; }

    [GeneratedRegex(@"\G[ \t]*;?[ \t]*(//.*)?(\n\s*([A-Z_]+_[ \t:]|//)|\s*\z)")]
    private static partial Regex StatementEnd { get; }

    [GeneratedRegex(@"\G\s*;")]
    private static partial Regex Semicolon { get; }

    public static List<Token> Read(SourceText source) => new DbcLexer(source).ReadAll();

    private static bool IsWordPart(char c) => char.IsLetterOrDigit(c) || c == '_';

    private List<Token> ReadAll()
    {
        while (_index < _text.Length)
        {
            ReadNext();
        }

        _tokens.Add(new Token(TokenKind.End, "", new Place(source, _text.TrimEnd().Length)) { StartsLine = true });
        return _tokens;
    }

    private void ReadNext()
    {
        var next = _text[_index];

        // Files that were joined keep their byte-order marks.
        if (char.IsWhiteSpace(next) || next == '\uFEFF')
        {
            _startsLine |= next == '\n';
            _followsSpace = true;
            _index++;
        }
        else if (_text.AsSpan(_index).StartsWith("//"))
        {
            var lineEnd = _text.IndexOf('\n', _index);
            _index = lineEnd < 0 ? _text.Length : lineEnd;
        }
        else if (next == '"')
        {
            ReadText();
        }
        else if (NumberLength() is > 0 and var length)
        {
            Add(TokenKind.Number, _text.Substring(_index, length), _index + length);
        }
        else if (IsWordPart(next))
        {
            ReadWord();
        }
        else
        {
            Add(TokenKind.Symbol, next.ToString(), _index + 1);
        }
    }

    private int NumberLength()
    {
        if (!char.IsAsciiDigit(_text[_index]) && _text[_index] != '.')
        {
            return 0;
        }

        var matches = Number.EnumerateMatches(_text, _index);
        return matches.MoveNext() ? matches.Current.Length : 0;
    }

    private void ReadWord()
    {
        var end = _index;
        while (end < _text.Length && IsWordPart(_text[end]))
        {
            end++;
        }

        var word = _text[_index..end];
        if (_startsLine && word.EndsWith('_'))
        {
            _isInComment = word == "CM_";
            _isInSignal = word == "SG_";
        }

        Add(TokenKind.Word, word, end);
    }

    private void ReadText()
    {
        var end = _index;
        do
        {
            end = _text.IndexOf('"', end + 1);
            if (end < 0)
            {
                throw new Place(source, _index).Error("This text has no closing quote.");
            }
        } while (!ClosesText(end));

        // A unit that lacks a quote would swallow the signal below it, and turn all later texts inside out.
        if (_isInSignal && _text.AsSpan(_index, end - _index).Contains('\n'))
        {
            throw new Place(source, _index).Error("This unit has no closing quote on its line.");
        }

        Add(TokenKind.Text, _text[(_index + 1)..end].Replace("\\\"", "\""), end + 1);
        _isInComment = false;
    }

    /// <summary>Some tools escape nothing, so a text may end in a backslash, and a comment hold quotes.</summary>
    private bool ClosesText(int quote)
    {
        if (_text[quote - 1] == '\\')
        {
            return StatementEnd.IsMatch(_text, quote + 1);
        }

        return !_isInComment || Semicolon.IsMatch(_text, quote + 1) || StatementEnd.IsMatch(_text, quote + 1);
    }

    private void Add(TokenKind kind, string text, int end)
    {
        var place = new Place(source, _index);
        _tokens.Add(new Token(kind, text, place) { StartsLine = _startsLine, FollowsSpace = _followsSpace });
        _startsLine = false;
        _followsSpace = false;
        _index = end;
    }
}
