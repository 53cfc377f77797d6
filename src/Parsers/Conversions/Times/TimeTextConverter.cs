using Ingest.Parsers.Conversions.Values;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A time written out, in the first of some formats that it matches.</summary>
internal sealed class TimeTextConverter : ValueConverter
{
    private readonly TimeKind _kind;
    private readonly TimeFormat[] _formats;
    private readonly WallClock _clock;

    public TimeTextConverter(TimeKind kind, TimeFormat[] formats, string formatName, WallClock clock)
        : base(kind.Type)
    {
        _kind = kind;
        _formats = formats;
        _clock = clock;
        var noun = kind == TimeKind.Date ? "date" : "time";
        Mismatch = $"it is not a real {noun} in the format {formatName}; -null or -lenient lets it be NULL";
    }

    public string Mismatch { get; }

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

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        if (Parse(_formats, raw) is not { } time)
        {
            return Mismatch;
        }

        var shown = time.Date + time.TimeOfDay;
        var microseconds = Type switch
        {
            LogicalType.Date => time.Date,
            LogicalType.Time => time.TimeOfDay,
            _ => shown - (time.Offset ?? _clock.OffsetAt(shown)),
        };
        return _kind.Write(microseconds, output);
    }
}
