namespace Ingest.Parsers.Conversions.Times;

/// <summary>Times are held as microseconds since the start of 2000.</summary>
internal static class Microseconds
{
    public const long PerSecond = 1_000_000;
    public const long PerMinute = 60 * PerSecond;
    public const long PerHour = 60 * PerMinute;
    public const long PerDay = 24 * PerHour;

    /// <summary>The first Julian day, in 4713 BC.</summary>
    public const long Earliest = -211_813_488_000_000_000;

    /// <summary>The end of 294276 AD, the last whole year that 64 bits reach.</summary>
    public const long Latest = 9_223_371_331_199_999_999;

    private static readonly DateOnly Origin = new(2000, 1, 1);
    private static readonly long YearOne = At(1, 1, 1);
    private static readonly long YearTenThousand = At(9999, 12, 31) + PerDay;

    public static long At(int year, int month, int day) =>
        (new DateOnly(year, month, day).DayNumber - Origin.DayNumber) * PerDay;

    /// <summary>Null outside the years 1 to 9999.</summary>
    public static DateTime? ToDateTime(long time) =>
        time >= YearOne && time < YearTenThousand
            ? new DateTime((time - YearOne) * TimeSpan.TicksPerMicrosecond)
            : null;
}
