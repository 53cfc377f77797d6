using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A time written out, in the first of some formats that it matches.</summary>
internal sealed class TimeTextCell(TimeColumn column, TimeFormat[] formats, string formatName, Clock clock)
    : CellWriter(column.Type)
{
    public string Mismatch { get; } =
        $"it is not a real {(column == TimeColumn.Date ? "date" : "time")} in the format {formatName}; "
        + "-null or -lenient lets it be NULL";

    public static WrittenTime? Parse(TimeFormat[] formats, ReadOnlySpan<byte> text)
    {
        foreach (var format in formats)
        {
            if (format.Parse(text) is { } time)
            {
                return time;
            }
        }

        return null;
    }

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        if (Parse(formats, value) is not { } time)
        {
            return Mismatch;
        }

        var shown = time.Date + time.TimeOfDay;
        return column.Write(
            row,
            column == TimeColumn.Date ? time.Date
                : column == TimeColumn.Time ? time.TimeOfDay
                : shown - (time.Offset ?? clock.OffsetAt(shown))
        );
    }
}

/// <summary>A time whose digits are BCD bytes, a positive packed decimal, or an integer such as 20240131.</summary>
internal sealed class TimeDigitsCell(int digitCount, TimeTextCell next) : CellWriter(next.Type)
{
    private const int MaxDigits = 64;

    private readonly string _integerFormat = $"D{digitCount}";

    public override string? WriteWideInteger(ByteBuffer row, Int128 value)
    {
        Span<byte> digits = stackalloc byte[MaxDigits];
        return value.TryFormat(digits, out var length, _integerFormat)
            ? next.WriteBytes(row, digits[..length])
            : next.Mismatch;
    }

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        Span<byte> digits = stackalloc byte[MaxDigits];
        if (!Convert.TryToHexStringLower(value, digits, out var length))
        {
            return next.Mismatch;
        }

        digits = digits[..length] is [.. var unsigned, (byte)'c' or (byte)'f'] ? unsigned : digits[..length];
        while (digits.Length > digitCount && digits[0] == '0')
        {
            digits = digits[1..];
        }

        return next.WriteBytes(row, digits);
    }
}
