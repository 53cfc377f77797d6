using System.Text;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Conversions.Times;

internal enum TimePart
{
    Year,
    Month,
    Day,
    DayOfYear,
    Hour,
    Minute,
    Second,
    Fraction,
    Meridiem,
    Weekday,
    Offset,
    Literal,
}

/// <summary>One step of a <c>-format</c>: a run of one letter, or a byte that must be there.</summary>
internal readonly record struct TimeToken(TimePart Part, char Letter, int Width)
{
    /// <summary>Whether it always takes exactly <see cref="Width"/> digits.</summary>
    public bool IsFixedDigits =>
        Part == TimePart.Fraction || (Part < TimePart.Fraction && Width > 1 && !(Part == TimePart.Month && Width > 2));
}

/// <summary>Reads the text of a <c>-format</c>.</summary>
internal static class TimePattern
{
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
            var isQuoted = index % 2 == 1;
            for (var rest = Encoding.UTF8.GetBytes(piece).AsSpan(); !rest.IsEmpty; rest = rest[tokens[^1].Width..])
            {
                var letter = (char)rest[0];
                var width = rest.Length - rest.TrimStart(rest[0]).Length;
                tokens.Add(
                    isQuoted || letter == 'T' || !char.IsAsciiLetter(letter)
                        ? new(TimePart.Literal, letter, 1)
                        : new(
                            PartOf(letter, width)
                                ?? throw new UsageException(
                                    $"-format '{format}' has the unknown part '{new string(letter, width)}'; {Letters}."
                                ),
                            letter,
                            width
                        )
                );
            }
        }

        if (
            tokens
                .Where(token => token.Part != TimePart.Literal)
                .GroupBy(token => token.Part)
                .FirstOrDefault(part => part.Count() > 1) is
            { } twice
        )
        {
            throw new UsageException(
                $"-format '{format}' gives the {twice.Key.ToString().ToLowerInvariant()} twice; "
                    + "MM is the month and mm the minute."
            );
        }

        return [.. tokens];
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
