using System.Text;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A time as it was written. Its offset is null unless the text gave one.</summary>
internal readonly record struct WrittenTime(long Date, long TimeOfDay, long? Offset);

/// <summary>Parses times in one <c>-format</c>, straight from UTF-8.</summary>
internal sealed class TimeFormat
{
    private const int Unreadable = -1;
    private const int FirstTwoDigitYear = 1969;

    private static readonly string[] Months =
    [
        "jan",
        "feb",
        "mar",
        "apr",
        "may",
        "jun",
        "jul",
        "aug",
        "sep",
        "oct",
        "nov",
        "dec",
    ];
    private static readonly string[] Weekdays = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    private static readonly string[] Meridiems = ["am", "pm"];

    private readonly TimeToken[] _tokens;
    private readonly bool _hasMeridiem;

    public TimeFormat(string format)
    {
        _tokens = TimePattern.Parse(format);
        _hasMeridiem = Has(TimePart.Meridiem);
        DigitCount = Array.TrueForAll(_tokens, token => token.IsFixedDigits) ? _tokens.Sum(token => token.Width) : null;
    }

    /// <summary>The length of a format that is all digits, as BCD and integers need.</summary>
    public int? DigitCount { get; }

    /// <summary>Takes <c>Z</c>, <c>+8</c>, <c>+0800</c> or <c>+08:00</c>, as microseconds ahead of UTC.</summary>
    public static long? TakeOffset(ref ReadOnlySpan<byte> text)
    {
        if (Take(ref text, 'Z'))
        {
            return 0;
        }

        var sign =
            Take(ref text, '+') ? 1
            : Take(ref text, '-') ? -1
            : 0;
        var hours = sign == 0 ? Unreadable : TakeNumber(ref text, 1, 2);
        var minutes = Take(ref text, ':') || StartsWithDigit(text) ? TakeNumber(ref text, 2, 2) : 0;
        return hours is >= 0 and <= 23 && minutes is >= 0 and <= 59
            ? sign * ((hours * Microseconds.PerHour) + (minutes * Microseconds.PerMinute))
            : null;
    }

    public bool Has(TimePart part) => Array.Exists(_tokens, token => token.Part == part);

    /// <summary>Null if the text does not match, or names a day or a time that does not exist.</summary>
    public WrittenTime? Parse(ReadOnlySpan<byte> text)
    {
        Span<int> parts = stackalloc int[(int)TimePart.Literal + 1];
        parts.Clear();
        (
            parts[(int)TimePart.Year],
            parts[(int)TimePart.Month],
            parts[(int)TimePart.Day],
            parts[(int)TimePart.DayOfYear]
        ) = (2000, 1, 1, 1);
        long? offset = null;
        for (var index = 0; index < _tokens.Length; index++)
        {
            var token = _tokens[index];
            if (token.Part == TimePart.Offset)
            {
                // K is the one that may be left out.
                if (!(token.Letter == 'K' && text.IsEmpty) && (offset = TakeOffset(ref text)) is null)
                {
                    return null;
                }
            }
            else if ((parts[(int)token.Part] = TakePart(ref text, token)) == Unreadable && !IsOptionalPoint(index))
            {
                return null;
            }
        }

        return text.IsEmpty && DateOf(parts) is { } date && TimeOf(parts) is { } time
            ? new WrittenTime(date, time, offset)
            : null;
    }

    private static int TakePart(ref ReadOnlySpan<byte> text, TimeToken token) =>
        token switch
        {
            { Part: TimePart.Literal } => Take(ref text, token.Letter) ? 0 : Unreadable,
            { Part: TimePart.Month, Width: 3 } => TakeWord(ref text, Months),
            { Part: TimePart.Weekday } => TakeWord(ref text, Weekdays),
            { Part: TimePart.Meridiem } => TakeWord(ref text, Meridiems),
            { Part: TimePart.Fraction } => TakeFraction(ref text, token.Letter == 'F' ? null : token.Width),
            { Part: TimePart.Year, Width: 2 } => TakeNumber(ref text, 2, 2) is >= 0 and var year
                ? FirstTwoDigitYear + ((year + 2000 - FirstTwoDigitYear) % 100)
                : Unreadable,
            { Width: 1 } => TakeNumber(ref text, 1, 2),
            _ => TakeNumber(ref text, token.Width, token.Width),
        };

    private static long? DateOf(ReadOnlySpan<int> parts)
    {
        var (year, month, day, dayOfYear) = (
            parts[(int)TimePart.Year],
            parts[(int)TimePart.Month],
            parts[(int)TimePart.Day],
            parts[(int)TimePart.DayOfYear]
        );
        if (
            year < 1
            || month is < 1 or > 12
            || day < 1
            || day > DateTime.DaysInMonth(year, month)
            || dayOfYear < 1
            || dayOfYear > (DateTime.IsLeapYear(year) ? 366 : 365)
        )
        {
            return null;
        }

        return dayOfYear > 1
            ? Microseconds.At(year, 1, 1) + ((dayOfYear - 1) * Microseconds.PerDay)
            : Microseconds.At(year, month, day);
    }

    /// <summary>The word's place in the list, from 1.</summary>
    private static int TakeWord(ref ReadOnlySpan<byte> text, string[] words)
    {
        var length = Math.Min(words[0].Length, text.Length);
        for (var index = 0; index < words.Length; index++)
        {
            if (Ascii.EqualsIgnoreCase(text[..length], words[index]))
            {
                text = text[length..];
                return index + 1;
            }
        }

        return Unreadable;
    }

    /// <summary>Microseconds, from exactly that many digits or from as many as there are.</summary>
    private static int TakeFraction(ref ReadOnlySpan<byte> text, int? width)
    {
        var (microseconds, count) = (0, 0);
        for (var worth = 100_000; count != width && StartsWithDigit(text); count++, worth /= 10, text = text[1..])
        {
            microseconds += (text[0] - '0') * worth;
        }

        return count < width ? Unreadable : microseconds;
    }

    private static int TakeNumber(ref ReadOnlySpan<byte> text, int minDigits, int maxDigits)
    {
        // Days and hours are often padded with a space, as in "Jan  5".
        var count = maxDigits == 2 && Take(ref text, ' ') ? 1 : 0;
        var (value, padding) = (0, count);
        for (; count < maxDigits && StartsWithDigit(text); count++, text = text[1..])
        {
            value = (value * 10) + text[0] - '0';
        }

        return count < minDigits || count == padding ? Unreadable : value;
    }

    private static bool StartsWithDigit(ReadOnlySpan<byte> text) => text is [>= (byte)'0' and <= (byte)'9', ..];

    private static bool Take(ref ReadOnlySpan<byte> text, char expected)
    {
        var isThere = text.StartsWith((byte)expected);
        text = isThere ? text[1..] : text;
        return isThere;
    }

    private bool IsOptionalPoint(int index) =>
        _tokens.AsSpan(index) is [{ Letter: '.' }, { Letter: 'F', Part: TimePart.Fraction }, ..];

    private long? TimeOf(ReadOnlySpan<int> parts)
    {
        var (hour, minute, second) = (
            parts[(int)TimePart.Hour],
            parts[(int)TimePart.Minute],
            parts[(int)TimePart.Second]
        );

        // A leap second runs into the next minute, as it does in PostgreSQL.
        if (hour > (_hasMeridiem ? 12 : 23) || minute > 59 || second > (minute == 59 ? 60 : 59))
        {
            return null;
        }

        hour = _hasMeridiem ? (hour % 12) + (12 * (parts[(int)TimePart.Meridiem] - 1)) : hour;
        return (hour * Microseconds.PerHour)
            + (minute * Microseconds.PerMinute)
            + (second * Microseconds.PerSecond)
            + parts[(int)TimePart.Fraction];
    }
}
