using System.Text;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>Reads the text of a <c>-format</c>.</summary>
internal static class TimePattern
{
    public const string MonthOrMinute = "MM is the month and mm the minute";

    private const string Letters =
        "use yyyy, yy, MM, MMM, dd, DDD, HH, hh, tt, mm, ss, fff and zzz, and put other letters in single quotes";

    public static TimeToken[] Parse(string format)
    {
        if (format.Contains('%'))
        {
            throw new UsageException($"-format '{format}' is in the style of strftime; {Letters}.");
        }

        var tokens = new List<TimeToken>();
        foreach (var (index, piece) in format.Split('\'').Index())
        {
            ReadOnlySpan<byte> rest = Encoding.UTF8.GetBytes(piece);
            while (!rest.IsEmpty)
            {
                var token = FirstToken(rest, isQuoted: index % 2 == 1, format);
                tokens.Add(token);
                rest = rest[token.Width..];
            }
        }

        RefuseRepeatedPart(tokens, format);
        return [.. tokens];
    }

    private static TimeToken FirstToken(ReadOnlySpan<byte> text, bool isQuoted, string format)
    {
        var letter = (char)text[0];
        if (isQuoted || letter == 'T' || !char.IsAsciiLetter(letter))
        {
            return new TimeToken(TimePart.Literal, letter, Width: 1);
        }

        var width = text.Length - text.TrimStart(text[0]).Length;
        if (PartOf(letter, width) is { } part)
        {
            return new TimeToken(part, letter, width);
        }

        var unknown = new string(letter, width);
        throw new UsageException($"-format '{format}' has the unknown part '{unknown}'; {Letters}.");
    }

    private static void RefuseRepeatedPart(List<TimeToken> tokens, string format)
    {
        foreach (var token in tokens)
        {
            if (token.Part != TimePart.Literal && tokens.FindAll(other => other.Part == token.Part).Count > 1)
            {
                var part = token.Part.ToString().ToLowerInvariant();
                throw new UsageException($"-format '{format}' gives the {part} twice; {MonthOrMinute}.");
            }
        }
    }

    private static TimePart? PartOf(char letter, int width) =>
        (letter, width) switch
        {
            ('y', 2 or 4) => TimePart.Year,
            ('M', <= 3) => TimePart.Month,
            ('d', <= 2) => TimePart.Day,
            ('d' or 'E', 3) => TimePart.Weekday,
            ('D', 3) => TimePart.DayOfYear,
            ('H' or 'h', <= 2) => TimePart.Hour,
            ('m', <= 2) => TimePart.Minute,
            ('s', <= 2) => TimePart.Second,
            ('f' or 'F' or 'S', <= 9) => TimePart.Fraction,
            ('t', 2) => TimePart.Meridiem,
            ('z' or 'Z' or 'X' or 'K', <= 3) => TimePart.Offset,
            _ => null,
        };
}
