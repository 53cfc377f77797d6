using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Expressions;

/// <summary>
/// Reads the words, symbols and literals of an expression. Every method skips the space before what it reads.
/// </summary>
internal sealed partial class Scanner(YamlScalar source)
{
    private const int MaxQuotedChars = 12;
    private const string EscapeLetters = "abtnvfre'\"\\";
    private const string EscapedCharacters = "\a\b\t\n\v\f\r\e'\"\\";

    private readonly string _text = source.Text;
    private int _at;

    /// <summary>The index of the next token. Set it to go back.</summary>
    public int At
    {
        get
        {
            while (_at < _text.Length && (char.IsWhiteSpace(_text[_at]) || _text.AsSpan(_at).StartsWith("\\\n")))
            {
                _at++;
            }

            return _at;
        }
        set => _at = value;
    }

    public ReadOnlySpan<char> Rest => _text.AsSpan(At);

    /// <summary>From that index to the end of what was last taken.</summary>
    public TextSpan SpanFrom(int start) => new(start, Math.Max(start, _text.AsSpan(0, _at).TrimEnd().Length));

    /// <summary>The next word, or else the next character; empty at the end.</summary>
    public TextSpan NextToken()
    {
        var start = At;
        return new TextSpan(start, Math.Min(Math.Max(EndOfWord(start), start + 1), _text.Length));
    }

    /// <summary>A symbol that is a word, such as <c>or</c>, does not match the start of a longer word.</summary>
    public bool IsNext(string symbol)
    {
        var isWord = char.IsAsciiLetter(symbol[0]) && IsNamePart(symbol[^1]);
        return Rest.StartsWith(symbol) && (!isWord || EndOfWord(At) == At + symbol.Length);
    }

    public bool TryTake(string symbol)
    {
        if (!IsNext(symbol))
        {
            return false;
        }

        _at += symbol.Length;
        return true;
    }

    public void Take(string symbol)
    {
        if (!TryTake(symbol))
        {
            throw Expected($"'{symbol}'");
        }
    }

    public string? TryTakeName() => Rest is [] or [>= '0' and <= '9', ..] ? null : TryTakeWord();

    public Expr? TryTakeNumber()
    {
        var start = At;
        if (FloatPattern().Match(_text, start) is { Success: true } real)
        {
            _at += real.Length;
            return new FloatLiteral(double.Parse(real.Value.Replace("_", ""), CultureInfo.InvariantCulture));
        }

        if (Rest is not [>= '0' and <= '9', ..])
        {
            return null;
        }

        var digits = TryTakeWord()!;
        if (digits is ['0', >= '0' and <= '9', ..])
        {
            var octal = "0o" + digits[1..];
            throw ErrorFrom(start, $"'{digits}' has a leading zero. Remove it, or write {octal} for an octal number.");
        }

        if (IntegerText.Parse(digits) is not { } value)
        {
            const string Examples = "255, 0xff, 0o377 or 0b1111_1111";
            throw ErrorFrom(start, $"'{digits}' is not a number of up to 64 bits. Write one like {Examples}.");
        }

        return new IntegerLiteral(value);
    }

    public string? TryTakeText()
    {
        var start = At;
        if (TryTake("'"))
        {
            var end = _text.IndexOf('\'', _at);
            if (end < 0)
            {
                throw Error(new TextSpan(start, _text.Length), "this text has no closing quote.");
            }

            _at = end + 1;
            return _text[(start + 1)..end];
        }

        return TryTake("\"") ? TakeEscapedText(start, "\"").Text : null;
    }

    /// <summary>Reads the inside of double quotes, up to and including one of <paramref name="stops"/>.</summary>
    public (string Text, char Stop) TakeEscapedText(int opening, string stops)
    {
        var result = new StringBuilder();
        while (_at < _text.Length)
        {
            var next = _text[_at++];
            if (stops.Contains(next))
            {
                return (result.ToString(), next);
            }

            result.Append(next == '\\' ? TakeEscape() : next);
        }

        throw ErrorFrom(opening, "this text has no closing quote.");
    }

    public DiagnosticException Error(TextSpan part, string message) => source.FailureAt(part, message);

    public DiagnosticException Expected(string what)
    {
        var next = Rest[..Math.Min(Rest.Length, MaxQuotedChars)].ToString().Split('\n')[0];
        var found = Rest.IsEmpty ? "the expression ends" : $"found '{next}'";
        var remedy = Rest switch
        {
            ['&', '&', ..] => " Write 'and' for '&&'.",
            ['|', '|', ..] => " Write 'or' for '||'.",
            ['!', not '=', ..] => " Write 'not' for '!'.",
            ['=', not '=', ..] => " Write '==' to compare.",
            ['<' or '>' or '=' or '!', ..] => " Join two comparisons with 'and'.",
            _ => "",
        };
        return Error(NextToken(), $"expected {what}, but {found}.{remedy}");
    }

    private static bool IsNamePart(char character) => char.IsAsciiLetterOrDigit(character) || character == '_';

    // A dot before a name is not a decimal point: 1.to_s.
    [GeneratedRegex(
        @"\G(([0-9][0-9_]*(\.[0-9]*)?|\.[0-9]+)[eE][-+]?[0-9]+|([0-9][0-9_]*)?\.[0-9][0-9_]*|[0-9]+\.(?!\s*[A-Za-z_]))"
    )]
    private static partial Regex FloatPattern();

    private DiagnosticException ErrorFrom(int start, string message) => Error(SpanFrom(start), message);

    private int EndOfWord(int index)
    {
        while (index < _text.Length && IsNamePart(_text[index]))
        {
            index++;
        }

        return index;
    }

    private string? TryTakeWord()
    {
        var start = At;
        _at = EndOfWord(start);
        return _at > start ? _text[start.._at] : null;
    }

    private char TakeEscape()
    {
        var start = _at;
        var rest = _text.AsSpan(start);
        if (!rest.IsEmpty && EscapeLetters.Contains(rest[0]))
        {
            _at++;
            return EscapedCharacters[EscapeLetters.IndexOf(rest[0])];
        }

        var hex = rest is ['u', _, _, _, _, ..] ? rest.Slice(1, 4) : [];
        if (ushort.TryParse(hex, NumberStyles.AllowHexSpecifier, provider: null, out var unit))
        {
            _at += 1 + hex.Length;
            return (char)unit;
        }

        var code = 0;
        while (_at < _text.Length && _text[_at] is >= '0' and <= '7' && code <= char.MaxValue / 8)
        {
            code = (code * 8) + (_text[_at++] - '0');
        }

        if (_at == start)
        {
            throw Error(
                new TextSpan(start - 1, start + 1),
                @"this escape is unknown. Use \n, \t, \\, \"", an octal code such as \101, or \u0041."
            );
        }

        return (char)code;
    }
}
