using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A time as it was written. Its offset is null unless the text gave one.</summary>
internal readonly record struct WrittenTime(long Date, long TimeOfDay, long? Offset);

/// <summary>Parses times in one <c>-format</c>, straight from UTF-8.</summary>
internal sealed class TimeFormat
{
    private const int Unreadable = TimeScanning.Unreadable;
    private const int FirstTwoDigitYear = 1969;

    private static readonly string[] Months = "jan feb mar apr may jun jul aug sep oct nov dec".Split(' ');
    private static readonly string[] Weekdays = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    private static readonly string[] Meridiems = ["am", "pm"];

    private readonly TimeToken[] _tokens;
    private readonly bool _hasMeridiem;

    public TimeFormat(string format)
    {
        _tokens = TimePattern.Parse(format);
        _hasMeridiem = Array.Exists(_tokens, token => token.Part == TimePart.Meridiem);
        DigitCount = Array.TrueForAll(_tokens, token => token.IsFixedDigits) ? _tokens.Sum(token => token.Width) : null;
    }

    /// <summary>The length of a format that is all digits, as BCD and integers need.</summary>
    public int? DigitCount { get; }

    /// <summary>Null if the text does not match, or names a day or a time that does not exist.</summary>
    public WrittenTime? Parse(ReadOnlySpan<byte> text)
    {
        Span<int> parts = stackalloc int[(int)TimePart.Literal + 1];
        parts.Clear();
        parts[(int)TimePart.Year] = 2000;
        parts[(int)TimePart.Month] = 1;
        parts[(int)TimePart.Day] = 1;
        parts[(int)TimePart.DayOfYear] = 1;
        long? offset = null;
        for (var index = 0; index < _tokens.Length; index++)
        {
            var token = _tokens[index];
            if (token.Part != TimePart.Offset)
            {
                var part = TakePart(ref text, token);
                if (part == Unreadable && !IsOptionalPoint(index))
                {
                    return null;
                }

                parts[(int)token.Part] = part;
            }
            else if (!text.IsEmpty || !token.IsOptionalOffset)
            {
                offset = TimeScanning.TakeOffset(ref text);
                if (offset is null)
                {
                    return null;
                }
            }
        }

        return text.IsEmpty && DateOf(parts) is { } date && TimeOf(parts) is { } time
            ? new WrittenTime(date, time, offset)
            : null;
    }

    private static int TakePart(ref ReadOnlySpan<byte> text, TimeToken token) =>
        token switch
        {
            { Part: TimePart.Literal } => text.TrySkip(token.Letter) ? 0 : Unreadable,
            { Part: TimePart.Month, Width: 3 } => TimeScanning.TakeWord(ref text, Months),
            { Part: TimePart.Weekday } => TimeScanning.TakeWord(ref text, Weekdays),
            { Part: TimePart.Meridiem } => TimeScanning.TakeWord(ref text, Meridiems),
            { Part: TimePart.Fraction, Letter: 'F' } => TimeScanning.TakeFraction(ref text, width: null),
            { Part: TimePart.Fraction } => TimeScanning.TakeFraction(ref text, token.Width),
            { Part: TimePart.Year, Width: 2 } => TakeTwoDigitYear(ref text),
            { Width: 1 } => TimeScanning.TakeNumber(ref text, minDigits: 1, maxDigits: 2),
            _ => TimeScanning.TakeNumber(ref text, token.Width, token.Width),
        };

    private static int TakeTwoDigitYear(ref ReadOnlySpan<byte> text)
    {
        var year = TimeScanning.TakeNumber(ref text, minDigits: 2, maxDigits: 2);
        return year == Unreadable ? Unreadable : FirstTwoDigitYear + ((year + 2000 - FirstTwoDigitYear) % 100);
    }

    private static long? DateOf(ReadOnlySpan<int> parts)
    {
        var year = parts[(int)TimePart.Year];
        var month = parts[(int)TimePart.Month];
        var day = parts[(int)TimePart.Day];
        var dayOfYear = parts[(int)TimePart.DayOfYear];
        if (year < 1 || month is < 1 or > 12 || day < 1 || dayOfYear < 1)
        {
            return null;
        }

        var daysInYear = DateTime.IsLeapYear(year) ? 366 : 365;
        if (day > DateTime.DaysInMonth(year, month) || dayOfYear > daysInYear)
        {
            return null;
        }

        return dayOfYear > 1
            ? Microseconds.At(year, month: 1, day: 1) + ((dayOfYear - 1) * Microseconds.PerDay)
            : Microseconds.At(year, month, day);
    }

    private bool IsOptionalPoint(int index) =>
        _tokens.AsSpan(index) is [{ Letter: '.' }, { Letter: 'F', Part: TimePart.Fraction }, ..];

    private long? TimeOf(ReadOnlySpan<int> parts)
    {
        var hour = parts[(int)TimePart.Hour];
        var minute = parts[(int)TimePart.Minute];
        var second = parts[(int)TimePart.Second];

        // A leap second runs into the next minute.
        var lastSecond = minute == 59 ? 60 : 59;
        var lastHour = _hasMeridiem ? 12 : 23;
        if (hour > lastHour || minute > 59 || second > lastSecond)
        {
            return null;
        }

        if (_hasMeridiem)
        {
            hour = (hour % 12) + (12 * (parts[(int)TimePart.Meridiem] - 1));
        }

        return (hour * Microseconds.PerHour)
            + (minute * Microseconds.PerMinute)
            + (second * Microseconds.PerSecond)
            + parts[(int)TimePart.Fraction];
    }
}
