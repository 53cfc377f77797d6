using System.Text;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>
/// What the clock that wrote a time was set to: a fixed offset from UTC, a zone with its rules, or GPS time.
/// </summary>
internal sealed class WallClock
{
    public static readonly WallClock Utc = new() { FixedOffset = 0 };
    public static readonly WallClock Gps = new();

    private static readonly long[] LeapSecondsInGpsTime = ListLeapSeconds();

    /// <summary>How far the clock is ahead of UTC, if that never changes.</summary>
    public long? FixedOffset { get; private init; }

    private TimeZoneInfo? Zone { get; init; }

    public static WallClock OfZone(string name)
    {
        if (ParseOffset(name) is { } offset)
        {
            return new WallClock { FixedOffset = offset };
        }

        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
        {
            return new WallClock { Zone = zone };
        }

        throw new UsageException(
            $"unknown -zone '{name}'; use an offset such as '+08:00', "
                + "or a name such as Europe/Paris (names need the tzdata package)."
        );
    }

    /// <summary>
    /// How far the clock was ahead of UTC when it showed this. A skipped or repeated hour counts as standard time.
    /// </summary>
    public long OffsetAt(long shown)
    {
        if (FixedOffset is { } offset)
        {
            return offset;
        }

        if (Zone is not null)
        {
            var ahead = Microseconds.ToDateTime(shown) is { } local ? Zone.GetUtcOffset(local) : Zone.BaseUtcOffset;
            return ahead.Ticks / TimeSpan.TicksPerMicrosecond;
        }

        var leapSeconds = LeapSecondsInGpsTime.Length;
        while (leapSeconds > 0 && shown < LeapSecondsInGpsTime[leapSeconds - 1])
        {
            leapSeconds--;
        }

        return leapSeconds * Microseconds.PerSecond;
    }

    /// <summary>Reads <c>UTC</c>, <c>+08:00</c> or <c>GMT+8</c>.</summary>
    private static long? ParseOffset(string name)
    {
        ReadOnlySpan<byte> text = Encoding.ASCII.GetBytes(name.ToUpperInvariant());
        var namesUtc = text.TrySkip("UTC"u8) || text.TrySkip("GMT"u8);
        if (namesUtc && text.IsEmpty)
        {
            return 0;
        }

        var offset = TimeScanning.TakeOffset(ref text);
        return text.IsEmpty ? offset : null;
    }

    /// <summary>
    /// GPS time has no leap seconds. UTC had one before each of these months, and none has been announced since.
    /// </summary>
    private static long[] ListLeapSeconds()
    {
        int[] januaries = [1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017];
        int[] julys = [1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015];
        long[] times =
        [
            .. Array.ConvertAll(januaries, year => Microseconds.At(year, month: 1, day: 1)),
            .. Array.ConvertAll(julys, year => Microseconds.At(year, month: 7, day: 1)),
        ];
        Array.Sort(times);
        for (var earlier = 0; earlier < times.Length; earlier++)
        {
            times[earlier] += earlier * Microseconds.PerSecond;
        }

        return times;
    }
}
