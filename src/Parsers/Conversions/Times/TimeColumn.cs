using System.Buffers.Binary;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Cells;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>Stores microseconds as a timestamp, a date or a time of day.</summary>
internal sealed class TimeColumn(ColumnType type, long min, long max, string outOfRange)
{
    private const string OutsideCalendar =
        "it is outside PostgreSQL's years, 4713 BC to 294276 AD; check -unit and -epoch, or name the value in -null";

    public static readonly TimeColumn Timestamp = new(
        ColumnType.Timestamp,
        Microseconds.Earliest,
        Microseconds.Latest,
        OutsideCalendar
    );
    public static readonly TimeColumn Date = new(
        ColumnType.Date,
        Microseconds.Earliest,
        Microseconds.Latest,
        OutsideCalendar
    );
    public static readonly TimeColumn Time = new(
        ColumnType.Time,
        0,
        Microseconds.PerDay,
        "it is not a time between 00:00 and 24:00; check -unit"
    );

    public ColumnType Type { get; } = type;

    public long Min { get; } = min;

    public long Max { get; } = max;

    public string OutOfRange { get; } = outOfRange;

    public string? Write(ByteBuffer row, long microseconds)
    {
        if (microseconds < Min || microseconds > Max)
        {
            return OutOfRange;
        }

        if (this == Date)
        {
            BinaryPrimitives.WriteInt32BigEndian(
                row.AppendCell(sizeof(int)),
                (int)Microseconds.FloorDivide(microseconds, Microseconds.PerDay)
            );
        }
        else
        {
            BinaryPrimitives.WriteInt64BigEndian(row.AppendCell(sizeof(long)), microseconds);
        }

        return null;
    }
}
