using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Dbc.Parsing;

/// <summary>Reads what follows <c>BO_</c> and <c>SG_</c>.</summary>
internal static partial class MessageParser
{
    /// <summary>Far more than any transport protocol on CAN has.</summary>
    private const int MaxBytes = 1 << 20;

    /// <summary>A bare <c>m</c> is a slip for <c>M</c> that published files have.</summary>
    [GeneratedRegex("^((m(?<value>[0-9]{1,19}))?(?<switch>M)?|(?<switch>m))$")]
    private static partial Regex MultiplexMark { get; }

    /// <summary><c>256 Engine: 8 Sender</c></summary>
    public static CanMessage ReadMessage(TokenCursor cursor)
    {
        var id = cursor.ReadId();
        var place = cursor.Current.Place;
        var name = cursor.ReadName("the name of the message");
        cursor.ExpectSymbol(":");
        var bytes = (int)cursor.ReadInteger("the length of the message", min: 0, MaxBytes);
        SkipNodes(cursor);
        return new CanMessage
        {
            Place = place,
            Id = id,
            Name = name,
            DeclaredBytes = bytes,
        };
    }

    /// <summary><c>Speed m1 : 8|16@1+ (0.1,0) [0|250] "km/h" Receiver</c></summary>
    public static CanSignal ReadSignal(TokenCursor cursor)
    {
        var place = cursor.Current.Place;
        var name = cursor.ReadName("the name of the signal");
        var mark = ReadMultiplexMark(cursor);
        cursor.ExpectSymbol(":");
        var bits = ReadBits(cursor);
        var isSigned = cursor.Accept("-");
        if (!isSigned && !cursor.Accept("+"))
        {
            throw cursor.Previous.Error("Expected '+' for unsigned or '-' for signed after this byte order.");
        }

        cursor.ExpectSymbol("(");
        var factor = cursor.ReadNumber("the factor");
        cursor.ExpectSymbol(",");
        var offset = cursor.ReadNumber("the offset");
        cursor.ExpectSymbol(")");
        SkipLimits(cursor);
        var unit = cursor.Current.Kind == TokenKind.Text ? cursor.Take().Text : "";
        SkipNodes(cursor);
        var isMultiplexed = ulong.TryParse(mark.Groups["value"].ValueSpan, out var value);
        return new CanSignal
        {
            Place = place,
            Name = name,
            Bits = bits,
            IsSigned = isSigned,
            Factor = factor,
            Offset = offset,
            Unit = unit,
            IsMultiplexer = mark.Groups["switch"].Success,
            MultiplexerValues = isMultiplexed ? [new ValueRange(value, value)] : [],
        };
    }

    private static Match ReadMultiplexMark(TokenCursor cursor)
    {
        if (!cursor.Current.IsWord || cursor.Current.StartsLine)
        {
            return Match.Empty;
        }

        var word = cursor.Take();
        return MultiplexMark.Match(word.Text) is { Success: true } mark
            ? mark
            : throw word.Error($"Expected ':' here, or a multiplexing mark such as M, m3 or m3M, but found {word}.");
    }

    private static SignalBits ReadBits(TokenCursor cursor)
    {
        var start = (int)cursor.ReadInteger("the start bit", min: 0, 8 * MaxBytes);
        cursor.ExpectSymbol("|");
        var length = (int)cursor.ReadInteger("the number of bits", min: 0, 8 * MaxBytes);
        cursor.ExpectSymbol("@");
        var order = cursor.ReadInteger("the byte order", min: 0, max: 1);
        return new SignalBits(start, length, IsBigEndian: order == 0);
    }

    /// <summary>The least and greatest values are advice to senders, and are often wrong.</summary>
    private static void SkipLimits(TokenCursor cursor)
    {
        if (!cursor.Accept("["))
        {
            return;
        }

        while (!cursor.Is("]") && !cursor.IsAtStatementEnd())
        {
            cursor.Take();
        }

        cursor.ExpectSymbol("]");
    }

    /// <summary>Senders and receivers go on to the end of the line, or past it after a comma.</summary>
    private static void SkipNodes(TokenCursor cursor)
    {
        while (!cursor.IsAtStatementEnd() && !cursor.Is("BO_", "SG_") && ContinuesList(cursor))
        {
            cursor.Take();
        }

        static bool ContinuesList(TokenCursor cursor) => !cursor.Current.StartsLine || cursor.IsAhead(-1, ",");
    }
}
