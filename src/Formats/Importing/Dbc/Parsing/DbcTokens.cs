using System.Numerics;
using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Conversions.Numbers;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Dbc.Parsing;

/// <summary>Reads the small things that the statements of a DBC file are made of.</summary>
internal static class DbcTokens
{
    /// <summary>Keywords are capitals with an underscore at the end, but for two.</summary>
    public static bool IsKeyword(this Token token)
    {
        var hasForm = token.Text is [_, _, .., '_'] && token.Text.All(c => c == '_' || char.IsAsciiLetterUpper(c));
        return token.IsWord && (hasForm || token.Text is "VERSION" or "FILTER");
    }

    /// <summary>Semicolons are often left out, so a keyword that starts a line ends a statement too.</summary>
    public static bool IsAtStatementEnd(this TokenCursor cursor) =>
        cursor.IsAtEnd || cursor.Is(";") || (cursor.Current.StartsLine && cursor.Current.IsKeyword());

    /// <summary>It stops at a line with a colon too, so that a misspelt message or signal is not passed over.</summary>
    public static void SkipStatement(this TokenCursor cursor)
    {
        while (!cursor.IsAtStatementEnd() && !(cursor.Current.StartsLine && LineHasColon(cursor)))
        {
            cursor.Take();
        }
    }

    public static void ExpectSymbol(this TokenCursor cursor, string symbol)
    {
        if (!cursor.Accept(symbol))
        {
            throw cursor.Mismatch($"'{symbol}'");
        }
    }

    /// <summary>Real names may start with a digit, and have points or dashes inside.</summary>
    public static string ReadName(this TokenCursor cursor, string what)
    {
        if (cursor.Current.Kind is not (TokenKind.Word or TokenKind.Number))
        {
            throw cursor.Mismatch(what);
        }

        var name = cursor.Take().Text;
        while (!cursor.Current.FollowsSpace && IsPartOfName(cursor))
        {
            name += cursor.Take().Text;
        }

        return name;
    }

    public static string ReadText(this TokenCursor cursor, string what) =>
        cursor.Current.Kind == TokenKind.Text ? cursor.Take().Text : throw cursor.Mismatch($"{what} in quotes");

    public static CanId ReadId(this TokenCursor cursor)
    {
        // Some tools print the 32 bits as a signed number.
        var written = cursor.ReadInteger("the id of a message", min: int.MinValue, max: uint.MaxValue);
        return CanId.FromFlagged((uint)written);
    }

    public static Int128 ReadInteger(this TokenCursor cursor, string what, Int128 min, Int128 max)
    {
        var start = cursor.Current;
        var number = cursor.ReadNumber(what);
        if (number.Places > 0 || number.Units < min || number.Units > max)
        {
            throw start.Error($"Expected {what} here, which is a whole number from {min} to {max}.");
        }

        return (Int128)number.Units;
    }

    /// <summary>The exact value, with no more places than it needs.</summary>
    public static ExactDecimal ReadNumber(this TokenCursor cursor, string what)
    {
        const int MaxDigits = 400;
        var sign = cursor.Is("-", "+") ? cursor.Take().Text : "";
        if (cursor.Current.Kind != TokenKind.Number)
        {
            throw cursor.Mismatch(what);
        }

        var digits = cursor.Take();
        if (digits.Text.Length > MaxDigits || TryParse(digits.Text) is not { } number)
        {
            throw digits.Error($"This number would have more than {MaxDigits} digits.");
        }

        var units = sign == "-" ? -number.Units : number.Units;
        var places = number.Places;
        for (; places > 0 && (units % 10).IsZero; places--)
        {
            units /= 10;
        }

        return new ExactDecimal(units, places);
    }

    private static ExactDecimal? TryParse(string digits)
    {
        if (ulong.TryParse(digits, out var whole))
        {
            return new ExactDecimal(new BigInteger(whole), Places: 0);
        }

        try
        {
            return ExactDecimal.Parse("a number", digits);
        }
        catch (UsageException)
        {
            return null;
        }
    }

    private static bool LineHasColon(TokenCursor cursor) =>
        Enumerable
            .Range(1, int.MaxValue)
            .TakeWhile(ahead => !cursor.Peek(ahead).StartsLine)
            .Any(ahead => cursor.IsAhead(ahead, ":"));

    private static bool IsPartOfName(TokenCursor cursor) =>
        cursor.Current.Kind is not (TokenKind.Text or TokenKind.End) && !cursor.Is(":", ";");

    /// <summary>What is missing at the end of a line is that line's fault, not the next one's.</summary>
    private static DiagnosticException Mismatch(this TokenCursor cursor, string what) =>
        cursor.Current.StartsLine
            ? cursor.Previous.Error($"Expected {what} after this, but the line ends.")
            : cursor.Current.Error($"Expected {what} here, but found {cursor.Current}.");
}
