using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>
/// Refuses a <c>-format</c> that cannot be what was meant. Manuals and other languages spell formats with other
/// letters and cases, and some of those are valid here with another meaning: <c>mm</c> is no month.
/// </summary>
internal static partial class TimeFormatCheck
{
    private const string MonthOrMinute = TimePattern.MonthOrMinute;

    private static readonly Dictionary<string, string> ForeignParts = new(StringComparer.Ordinal)
    {
        ["%Y"] = "yyyy",
        ["%y"] = "yy",
        ["%m"] = "MM",
        ["%b"] = "MMM",
        ["%d"] = "dd",
        ["%e"] = "d",
        ["%j"] = "DDD",
        ["%a"] = "ddd",
        ["%H"] = "HH",
        ["%I"] = "hh",
        ["%p"] = "tt",
        ["%M"] = "mm",
        ["%S"] = "ss",
        ["%f"] = "F",
        ["%z"] = "zzz",
        ["%F"] = "yyyy-MM-dd",
        ["%T"] = "HH:mm:ss",
    };

    /// <summary>Quoted text, a part of strftime or of SQL's <c>to_char</c>, or a run of one letter.</summary>
    [GeneratedRegex("'[^']*'|%.|(?i:HH24|HH12|MI|MON|CCYY|AM(?!M)|PM)|([A-Za-z])\\1*")]
    private static partial Regex Piece { get; }

    /// <exception cref="UsageException">It says what is wrong and, if it can, which format was meant.</exception>
    public static TimeFormat Read(string format, TimeKind kind)
    {
        if (FindMistake(format, kind) is not { } mistake)
        {
            return new TimeFormat(format);
        }

        var meant = Mend(format);
        throw new UsageException(FindMistake(meant, kind) is null ? $"{mistake} Did you mean '{meant}'?" : mistake);
    }

    /// <summary>Whether it has <c>hh</c> with no <c>tt</c>. Such an hour is read out of 24.</summary>
    public static bool LacksMeridiem(string format)
    {
        var letters = Piece.Matches(format).Select(piece => piece.Value[0]).ToList();
        return letters.Contains('h') && !letters.Contains('t');
    }

    private static string? FindMistake(string format, TimeKind kind)
    {
        try
        {
            var parts = TimePattern.Parse(format).Select(token => token.Part).ToList();
            parts.RemoveAll(part => part == TimePart.Literal);
            return FindGap(parts, kind) is { } gap ? $"-format '{format}' {gap}." : null;
        }
        catch (UsageException unreadable)
        {
            return unreadable.Message;
        }
    }

    /// <summary>A date's time of day is dropped, so gaps in it do no harm; likewise a time's date.</summary>
    private static string? FindGap(List<TimePart> parts, TimeKind kind)
    {
        var keepsDate = kind != TimeKind.Time;
        var keepsTime = kind != TimeKind.Date;
        var hasDay = Has(TimePart.Day) || Has(TimePart.DayOfYear);
        var isMonthInClock =
            AreNeighbours(TimePart.Hour, TimePart.Month) && !AreNeighbours(TimePart.Hour, TimePart.Minute);
        (bool IsThere, string Gap)[] gaps =
        [
            (Has(TimePart.Minute) && !Has(TimePart.Hour) && keepsDate, $"has a minute but no hour; {MonthOrMinute}"),
            (isMonthInClock && (Has(TimePart.Minute) || !hasDay), $"has the month next to the hour; {MonthOrMinute}"),
            (!keepsDate && !Has(TimePart.Hour), "has no hour; add HH"),
            (keepsDate && !Has(TimePart.Year), "has no year; add yyyy or yy, or use -as: time for a time of day"),
            (keepsDate && Has(TimePart.Day) && !Has(TimePart.Month), $"has a day but no month; {MonthOrMinute}"),
            (keepsDate && Has(TimePart.Weekday) && !hasDay, "has a weekday but no day; dd is the day of the month"),
            (keepsDate && Has(TimePart.Hour) && !hasDay, "has an hour but no day; add dd"),
            (
                keepsDate && Has(TimePart.DayOfYear) && Has(TimePart.Month) && !Has(TimePart.Day),
                "has a month and a day of the year; dd is the day of the month"
            ),
            (keepsTime && Has(TimePart.Second) && !Has(TimePart.Minute), "has a second but no minute; add mm"),
            (keepsTime && Has(TimePart.Fraction) && !Has(TimePart.Second), "has a fraction but no second; add ss"),
            (keepsTime && Has(TimePart.Meridiem) && !Has(TimePart.Hour), "has AM or PM but no hour; add hh"),
        ];
        return Array.Find(gaps, gap => gap.IsThere).Gap;

        bool Has(TimePart part) => parts.Contains(part);

        bool AreNeighbours(TimePart one, TimePart other) =>
            Has(one) && Has(other) && Math.Abs(parts.IndexOf(one) - parts.IndexOf(other)) == 1;
    }

    /// <summary>Reads a format as a person would, by the place of each part and not by its case.</summary>
    private static string Mend(string format)
    {
        var previous = "";
        var mended = Piece.Replace(format, piece => previous = MendPiece(piece.Value, previous));
        return LacksMeridiem(mended) ? Piece.Replace(mended, WithFullDay) : mended;

        static string WithFullDay(Match piece) => piece.Value[0] == 'h' ? piece.Value.ToUpperInvariant() : piece.Value;
    }

    private static string MendPiece(string piece, string previous) =>
        piece.ToLowerInvariant() switch
        {
            ['%', _] => ForeignParts.GetValueOrDefault(piece, piece),
            "yyyy" or "ccyy" => "yyyy",
            "mmm" or "mon" => "MMM",
            "m" or "mm" when previous is ['H' or 'h', ..] => piece.ToLowerInvariant(),
            "m" or "mm" => piece.ToUpperInvariant(),
            "mi" or "nn" or "ii" => "mm",
            "hh24" => "HH",
            "hh12" => "hh",
            "a" or "am" or "pm" or "tt" => "tt",
            "s" or "ss" when previous is not ['s', ..] => piece.ToLowerInvariant(),
            "yy" or "d" or "dd" => piece.ToLowerInvariant(),
            _ => piece,
        };
}
