using System.Text;
using Ingest.Parsers.Conversions.Numbers;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>Chooses the converters of <c>-as: timestamp</c>, <c>date</c> and <c>time</c>.</summary>
internal static class TimeConverters
{
    private const long NanosecondsPerMicrosecond = TimeSpan.NanosecondsPerTick * TimeSpan.TicksPerMicrosecond;

    private static readonly string[] IsoTimes = ["HH:mm:ss.F", "HH:mm", "HHmmss.F"];
    private static readonly string[] IsoDates =
    [
        "yyyy-MM-ddTHH:mm:ss.FK",
        "yyyy-MM-dd HH:mm:ss.FK",
        "yyyy-MM-dd",
        "yyyy-MM-ddTHH:mmK",
        "yyyy-MM-dd HH:mmK",
        "yyyyMMddTHHmmss.FK",
        "yyyyMMdd",
    ];

    public static ValueConverter Timestamp(RawType raw, Conversion keys) => Create(raw, keys, TimeKind.Timestamp);

    public static ValueConverter Date(RawType raw, Conversion keys) => Create(raw, keys, TimeKind.Date);

    public static ValueConverter Time(RawType raw, Conversion keys) => Create(raw, keys, TimeKind.Time);

    private static ValueConverter Create(RawType raw, Conversion keys, TimeKind kind)
    {
        var clock = ClockOf(keys, kind);
        if (keys.Format is not null || raw.Kind == TypeKind.Text)
        {
            return Written(raw, keys, kind, clock);
        }

        var count = Counted(keys, kind, clock);
        return raw.Kind == TypeKind.Bytes ? new BytesIntegerConverter(isSigned: false, keys.Endian, count) : count;
    }

    private static WallClock ClockOf(Conversion keys, TimeKind kind)
    {
        var isGps = keys.Epoch == "gps";
        if (keys.Zone is null)
        {
            return isGps ? WallClock.Gps : WallClock.Utc;
        }

        if (isGps || kind != TimeKind.Timestamp)
        {
            var other = isGps ? "-epoch: gps" : $"-as: {keys.As}";
            throw new UsageException($"-zone has no meaning with {other}; remove it.");
        }

        return WallClock.OfZone(keys.Zone);
    }

    private static TimeCountConverter Counted(Conversion keys, TimeKind kind, WallClock clock)
    {
        if (kind == TimeKind.Time && keys.Epoch is not null)
        {
            throw new UsageException("-as: time counts from midnight; remove -epoch, or use -as: timestamp.");
        }

        var unit = keys.Unit ?? (kind == TimeKind.Date ? "day" : "s");
        var nanoseconds = NanosecondsIn(unit);
        var scaling = Scaling.Of(keys);
        var epoch = kind == TimeKind.Time ? 0 : Epoch(keys.Epoch ?? "unix");
        var step = TimeStep.Of(scaling, nanoseconds, NanosecondsPerMicrosecond);
        return new TimeCountConverter(kind, step, epoch, clock)
        {
            HasUnsignedFraction = keys.Epoch == "ole" && unit == "day",
        };
    }

    private static ValueConverter Written(RawType raw, Conversion keys, TimeKind kind, WallClock clock)
    {
        RefuseCountingKeys(keys);
        if (keys.Format is null)
        {
            var formats = FormatsOf(kind == TimeKind.Time ? IsoTimes : IsoDates);
            var iso = new TimeTextConverter(kind, formats, "of ISO 8601", clock);
            return new DecodedTextConverter(raw.EncodingOrUtf8, iso);
        }

        var format = TimeFormatCheck.Read(keys.Format, kind);
        var text = new TimeTextConverter(kind, [format], keys.Format, clock);
        switch (raw.Kind, format.DigitCount)
        {
            case (TypeKind.Bytes, { } digits) when raw.Bits / 4 < digits:
                throw new UsageException(
                    $"-format '{keys.Format}' has {digits} digits, which take {(digits + 1) / 2} bytes of BCD, "
                        + $"not {raw.Bits / 8}."
                );
            case (TypeKind.Bytes, { } digits) when raw.Bits is null || raw.Bits / 8 < digits:
                return new TimeDigitsConverter(digits, text);
            case (TypeKind.Bytes or TypeKind.Text, _):
                return new DecodedTextConverter(raw.EncodingOrUtf8, text);
            case (TypeKind.Integer or TypeKind.Enum, { } digits):
                return new TimeDigitsConverter(digits, text);
            default:
                throw new UsageException(
                    "-format reads a number only if it is an integer and the format is all digits, "
                        + "such as yyyyMMdd; use -unit for a count."
                );
        }
    }

    private static void RefuseCountingKeys(Conversion keys)
    {
        if (keys is { Unit: null, Epoch: null, Scale: null, Bias: null })
        {
            return;
        }

        if (keys.Format is null)
        {
            throw new UsageException(
                "-unit, -epoch, -scale and -bias count from a number, and this is text; "
                    + "put them on a value instance that reads it with .to_i."
            );
        }

        throw new UsageException(
            "-format reads a time that is written out, while -unit, -epoch, -scale and -bias count from a number; "
                + "keep one or the other."
        );
    }

    private static TimeFormat[] FormatsOf(string[] patterns) =>
        Array.ConvertAll(patterns, pattern => new TimeFormat(pattern));

    private static long NanosecondsIn(string unit) =>
        unit switch
        {
            "ns" => 1,
            "100ns" => 100,
            "us" or "µs" => NanosecondsPerMicrosecond,
            "ms" => 1000 * NanosecondsPerMicrosecond,
            "s" => Microseconds.PerSecond * NanosecondsPerMicrosecond,
            "day" => Microseconds.PerDay * NanosecondsPerMicrosecond,
            _ => throw new UsageException(
                $"unknown -unit '{unit}'; use s, ms, us, ns, 100ns or day, with -scale for a multiple such as minutes."
            ),
        };

    private static long Epoch(string epoch) =>
        epoch switch
        {
            "unix" => Microseconds.At(1970, 1, 1),
            "gps" => Microseconds.At(1980, 1, 6),
            "filetime" => Microseconds.At(1601, 1, 1),
            "ole" => Microseconds.At(1899, 12, 30),
            _ => ParseEpoch(epoch),
        };

    private static long ParseEpoch(string epoch)
    {
        if (TimeTextConverter.Parse(FormatsOf(IsoDates), Encoding.UTF8.GetBytes(epoch)) is { } time)
        {
            return time.Date + time.TimeOfDay - (time.Offset ?? 0);
        }

        throw new UsageException(
            $"unknown -epoch '{epoch}'; use unix, gps, filetime, ole, or an ISO date such as 2000-01-01."
        );
    }
}
