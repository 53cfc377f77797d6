using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>
/// What the clock that wrote a time was set to: a fixed offset from UTC, a zone with its rules, or GPS time.
/// </summary>
internal sealed class Clock
{
    public static readonly Clock Utc = new(0, null);

    public static readonly Clock Gps = new(null, null);

    // GPS time has no leap seconds. UTC had one before each of these months, and none has been announced since.
    private static readonly long[] LeapSecondsInGpsTime =
    [
        .. new[]
        {
            198107,
            198207,
            198307,
            198507,
            198801,
            199001,
            199101,
            199207,
            199307,
            199407,
            199601,
            199707,
            199901,
            200601,
            200901,
            201207,
            201507,
            201701,
        }.Select((month, earlier) => Microseconds.At(month / 100, month % 100, 1) + (earlier * Microseconds.PerSecond)),
    ];

    private readonly TimeZoneInfo? _zone;

    private Clock(long? fixedOffset, TimeZoneInfo? zone) => (FixedOffset, _zone) = (fixedOffset, zone);

    /// <summary>How far the clock is ahead of UTC, if that never changes.</summary>
    public long? FixedOffset { get; }

    public static Clock OfZone(string name)
    {
        ReadOnlySpan<byte> text = System.Text.Encoding.ASCII.GetBytes(name.ToUpperInvariant());
        text = text.StartsWith("UTC"u8) || text.StartsWith("GMT"u8) ? text[3..] : text;
        if (name.Length > 0 && (text.IsEmpty ? 0 : TimeFormat.TakeOffset(ref text)) is { } offset && text.IsEmpty)
        {
            return new Clock(offset, null);
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone)
            ? new Clock(null, zone)
            : throw new UsageException(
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

        if (_zone is not null)
        {
            return (Microseconds.ToDateTime(shown) is { } local ? _zone.GetUtcOffset(local) : _zone.BaseUtcOffset).Ticks
                / TimeSpan.TicksPerMicrosecond;
        }

        var leapSeconds = LeapSecondsInGpsTime.Length;
        while (leapSeconds > 0 && shown < LeapSecondsInGpsTime[leapSeconds - 1])
        {
            leapSeconds--;
        }

        return leapSeconds * Microseconds.PerSecond;
    }
}
