using Ingest.Sinks.Schema;

namespace Ingest.Sinks.Partitions;

/// <summary>A range of UTC time that includes its start and not its end.</summary>
internal readonly record struct Period(DateTime Start, DateTime End)
{
    public static Period Around(DateTime time, PartitionInterval interval)
    {
        var day = time.Date;
        var start = interval switch
        {
            PartitionInterval.Hour => day.AddHours(time.Hour),
            PartitionInterval.Day => day,
            PartitionInterval.Week => day.AddDays(-(((int)day.DayOfWeek + 6) % 7)),
            PartitionInterval.Month => day.AddDays(1 - day.Day),
            _ => day.AddDays(1 - day.DayOfYear),
        };
        var end = interval switch
        {
            PartitionInterval.Hour => start.AddHours(1),
            PartitionInterval.Day => start.AddDays(1),
            PartitionInterval.Week => start.AddDays(7),
            PartitionInterval.Month => start.AddMonths(1),
            _ => start.AddYears(1),
        };
        return new Period(start, end);
    }

    public static string Literal(DateTime time) => $"'{time:yyyy-MM-dd HH:mm:ss.ffffff}+00'";

    public bool Contains(DateTime time) => Start <= time && time < End;

    public bool Overlaps(Period other) => Start < other.End && other.Start < End;

    /// <summary>
    /// The part around <paramref name="time"/> that is outside a range which does not hold that time.
    /// </summary>
    public Period Without(Period other, DateTime time)
    {
        if (!Overlaps(other))
        {
            return this;
        }

        return other.End <= time ? this with { Start = other.End } : this with { End = other.Start };
    }

    /// <summary>Its start, as exactly as the interval needs: <c>2026_03</c> for a month.</summary>
    public string Label(PartitionInterval interval) =>
        Start.ToString(
            interval switch
            {
                _ when Start.TimeOfDay != TimeSpan.Zero => "yyyy_MM_dd_HH",
                PartitionInterval.Hour => "yyyy_MM_dd_HH",
                PartitionInterval.Year when Start.DayOfYear == 1 => "yyyy",
                PartitionInterval.Month when Start.Day == 1 => "yyyy_MM",
                _ => "yyyy_MM_dd",
            }
        );
}
