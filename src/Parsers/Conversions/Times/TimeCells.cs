using System.Numerics;
using System.Text;
using Ingest.Parsers.Conversions.Cells;
using Ingest.Parsers.Conversions.Numbers;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>Chooses the writers of <c>-as: timestamp</c>, <c>date</c> and <c>time</c>.</summary>
internal static class TimeCells
{
    private const long NanosecondsPerMicrosecond = 1000;

    public static CellWriter Create(RawType raw, Conversion keys, TimeColumn column)
    {
        if (keys.Zone is not null && (column != TimeColumn.Timestamp || keys.Epoch == "gps"))
        {
            throw new UsageException(
                $"-zone has no meaning with {(keys.Epoch == "gps" ? "-epoch: gps" : $"-as: {keys.As}")}; remove it."
            );
        }

        var clock =
            keys.Zone is { } zone ? Clock.OfZone(zone)
            : keys.Epoch == "gps" ? Clock.Gps
            : Clock.Utc;
        if (keys.Format is not null || raw.Kind == TypeKind.Text)
        {
            return Written(raw, keys, column, clock);
        }

        var count = Counted(keys, column, clock);
        return raw.Kind == TypeKind.Bytes ? new BytesIntegerCell(isSigned: false, keys.Endian, count) : count;
    }

    private static TimeCountCell Counted(Conversion keys, TimeColumn column, Clock clock)
    {
        if (column == TimeColumn.Time && keys.Epoch is not null)
        {
            throw new UsageException("-as: time counts from midnight; remove -epoch, or use -as: timestamp.");
        }

        var unit = keys.Unit ?? (column == TimeColumn.Date ? "day" : "s");
        var nanoseconds = NanosecondsIn(unit);
        var scaling = Scaling.Of(keys) ?? Scaling.None;
        var divisor = NanosecondsPerMicrosecond * BigInteger.Pow(10, scaling.Places);
        var epoch = column == TimeColumn.Time ? 0 : Epoch(keys.Epoch ?? "unix");
        return new TimeCountCell(
            column,
            scaling.Multiplier * nanoseconds,
            scaling.Addend * nanoseconds,
            divisor,
            epoch,
            clock
        )
        {
            HasUnsignedFraction = keys.Epoch == "ole" && unit == "day",
        };
    }

    private static CellWriter Written(RawType raw, Conversion keys, TimeColumn column, Clock clock)
    {
        if ((keys.Unit ?? keys.Epoch ?? keys.Scale ?? keys.Bias) is not null)
        {
            throw new UsageException(
                keys.Format is null
                    ? "-unit, -epoch, -scale and -bias count from a number, and this is text; "
                        + "put them on a value instance that reads it with .to_i."
                    : "-format reads a time that is written out, while -unit, -epoch, "
                        + "-scale and -bias count from a number; keep one or the other."
            );
        }

        var format = keys.Format is null ? null : TimeFormatCheck.Read(keys.Format, column);
        var text = new TimeTextCell(
            column,
            format is null ? IsoFormats(column) : [format],
            keys.Format ?? "of ISO 8601",
            clock
        );
        return (raw.Kind, format?.DigitCount) switch
        {
            (TypeKind.Text, _) => new DecodedTextCell(raw.Encoding ?? TextEncoding.Utf8, text),
            (TypeKind.Bytes, { } digits) when raw.Bits is null || raw.Bits / 8 < digits => raw.Bits / 4 < digits
                ? throw new UsageException(
                    $"-format '{keys.Format}' has {digits} digits, which take {(digits + 1) / 2} bytes of BCD, "
                        + $"not {raw.Bits / 8}."
                )
                : new TimeDigitsCell(digits, text),
            (TypeKind.Bytes, _) => new DecodedTextCell(TextEncoding.Utf8, text),
            (TypeKind.Integer or TypeKind.Enum, { } digits) => new TimeDigitsCell(digits, text),
            _ => throw new UsageException(
                "-format reads a number only if it is an integer and the format is all digits, "
                    + "such as yyyyMMdd; use -unit for a count."
            ),
        };
    }

    private static TimeFormat[] IsoFormats(TimeColumn column) =>
        Array.ConvertAll<string, TimeFormat>(
            column == TimeColumn.Time
                ? ["HH:mm:ss.F", "HH:mm", "HHmmss.F"]
                :
                [
                    "yyyy-MM-ddTHH:mm:ss.FK",
                    "yyyy-MM-dd HH:mm:ss.FK",
                    "yyyy-MM-dd",
                    "yyyy-MM-ddTHH:mmK",
                    "yyyy-MM-dd HH:mmK",
                    "yyyyMMddTHHmmss.FK",
                    "yyyyMMdd",
                ],
            format => new TimeFormat(format)
        );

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
            _ => TimeTextCell.Parse(IsoFormats(TimeColumn.Timestamp), Encoding.UTF8.GetBytes(epoch)) is { } time
                ? time.Date + time.TimeOfDay - (time.Offset ?? 0)
                : throw new UsageException(
                    $"unknown -epoch '{epoch}'; use unix, gps, filetime, ole, or an ISO date such as 2000-01-01."
                ),
        };
}
