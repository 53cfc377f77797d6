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

    public bool TryTake(string symbol)
    {
        var isWord = char.IsAsciiLetter(symbol[0]) && IsNamePart(symbol[^1]);
        if (!Rest.StartsWith(symbol) || (isWord && Rest.Length > symbol.Length && IsNamePart(Rest[symbol.Length])))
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

    public string? TryTakeName()
    {
        var start = At;
        while (_at < _text.Length && IsNamePart(_text[_at]) && !char.IsAsciiDigit(_text[start]))
        {
            _at++;
        }

        return _at > start ? _text[start.._at] : null;
    }

    public Expr? TryTakeNumber()
    {
        var start = At;
        if (FloatPattern().Match(_text, start) is { Success: true } real)
        {
            _at += real.Length;
            return new FloatLiteral(double.Parse(real.Value.Replace("_", ""), CultureInfo.InvariantCulture));
        }

        while (_at < _text.Length && IsNamePart(_text[_at]) && char.IsAsciiDigit(_text[start]))
        {
            _at++;
        }

        var digits = _text[start.._at];
        return digits switch
        {
            "" => null,
            ['0', >= '0' and <= '9', ..] => throw Error(
                start,
                $"'{digits}' has a leading zero. Remove it, or write 0o{digits[1..]} for an octal number."
            ),
            _ => new IntegerLiteral(
                Integers.Parse(digits)
                    ?? throw Error(
                        start,
                        $"'{digits}' is not a number of up to 64 bits. Write one like 255, 0xff, 0o377 or 0b1111_1111."
                    )
            ),
        };
    }

    public string? TryTakeText()
    {
        var start = At;
        if (TryTake("'"))
        {
            var end = _text.IndexOf('\'', _at);
            _at = end >= 0 ? end + 1 : throw Error(start, "this text has no closing quote.");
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

        throw Error(opening, "this text has no closing quote.");
    }

    public DiagnosticException Error(int index, string message) => source.FailureAt(index, message);

    public DiagnosticException Expected(string what)
    {
        var found = Rest.IsEmpty
            ? "the expression ends"
            : $"found '{Rest[..Math.Min(Rest.Length, 12)].ToString().Split('\n')[0]}'";
        var remedy = Rest switch
        {
            ['&', '&', ..] => " Write 'and' for '&&'.",
            ['|', '|', ..] => " Write 'or' for '||'.",
            ['!', not '=', ..] => " Write 'not' for '!'.",
            ['=', not '=', ..] => " Write '==' to compare.",
            ['<' or '>' or '=' or '!', ..] => " Join two comparisons with 'and'.",
            _ => "",
        };
        return Error(At, $"expected {what}, but {found}.{remedy}");
    }

    private static bool IsNamePart(char character) => char.IsAsciiLetterOrDigit(character) || character == '_';

    // A dot before a name is not a decimal point: 1.to_s.
    [GeneratedRegex(
        @"\G(([0-9][0-9_]*(\.[0-9]*)?|\.[0-9]+)[eE][-+]?[0-9]+|([0-9][0-9_]*)?\.[0-9][0-9_]*|[0-9]+\.(?!\s*[A-Za-z_]))"
    )]
    private static partial Regex FloatPattern();

    private char TakeEscape()
    {
        var start = _at;
        if (_at < _text.Length && EscapeLetters.IndexOf(_text[_at]) is >= 0 and var letter)
        {
            _at++;
            return EscapedCharacters[letter];
        }

        if (
            _text.AsSpan(_at) is ['u', _, _, _, _, ..]
            && ushort.TryParse(_text.AsSpan(_at + 1, 4), NumberStyles.AllowHexSpecifier, null, out var unit)
        )
        {
            _at += 5;
            return (char)unit;
        }

        var code = 0;
        while (_at < _text.Length && _text[_at] is >= '0' and <= '7' && code <= char.MaxValue / 8)
        {
            code = (code * 8) + (_text[_at++] - '0');
        }

        return _at > start
            ? (char)code
            : throw Error(
                start - 1,
                @"this escape is unknown. Use \n, \t, \\, \"", an octal code such as \101, or \u0041."
            );
    }
}
