using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Cobol.Parsing;

/// <summary>
/// A program's CURRENCY SIGN clauses: the symbols that its pictures use, and the text that each prints.
/// </summary>
internal static class Currencies
{
    public static Dictionary<char, string> Read(List<Token> tokens)
    {
        var signs = new Dictionary<char, string>();
        var cursor = new TokenCursor(tokens, StringComparison.OrdinalIgnoreCase);
        while (!cursor.IsAtEnd)
        {
            if (!cursor.Accept("CURRENCY"))
            {
                cursor.Take();
                continue;
            }

            cursor.Accept("SIGN");
            cursor.Accept("IS");
            if (TextOf(cursor.Take()) is not { } sign)
            {
                continue;
            }

            cursor.Accept("WITH");
            var hasSymbol = cursor.Accept("PICTURE", "PIC") && cursor.Accept("SYMBOL");
            var symbolText = hasSymbol ? TextOf(cursor.Take()) : sign;
            if (symbolText is [var symbol])
            {
                signs[char.ToUpperInvariant(symbol)] = sign;
            }
        }

        return signs;
    }

    /// <summary>Of a literal in hex only the length matters, so each byte becomes the general currency sign.</summary>
    private static string? TextOf(Token literal) =>
        literal.Text switch
        {
            ['"' or '\'', .. var text, _] when text.Length > 0 => text,
            ['X' or 'x', '"' or '\'', .. var hex, _] when hex.Length > 1 => new string('¤', hex.Length / 2),
            _ => null,
        };
}
