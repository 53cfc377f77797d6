using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A timestamp, a date or a time of day, with the microseconds that it can stand for.</summary>
internal sealed class TimeKind(LogicalType type, long min, long max)
{
    public static readonly TimeKind Timestamp = new(LogicalType.Timestamp, Microseconds.Earliest, Microseconds.Latest);
    public static readonly TimeKind Date = new(LogicalType.Date, Microseconds.Earliest, Microseconds.Latest);
    public static readonly TimeKind Time = new(LogicalType.Time, min: 0, Microseconds.PerDay);

    public LogicalType Type { get; } = type;

    public long Min { get; } = min;

    public long Max { get; } = max;

    public string OutOfRange(ValueOutput output) =>
        Type == LogicalType.Time
            ? "it is not a time between 00:00 and 24:00; check -unit"
            : output.Explain(ValueLimit.Calendar);

    public string? Write(long microseconds, ValueOutput output)
    {
        if (microseconds < Min || microseconds > Max)
        {
            return OutOfRange(output);
        }

        return Type switch
        {
            LogicalType.Timestamp => output.WriteTimestamp(microseconds),
            LogicalType.Date => output.WriteDate((int)Arithmetic.FloorDivide(microseconds, Microseconds.PerDay)),
            _ => output.WriteTime(microseconds),
        };
    }
}
