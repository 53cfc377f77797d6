using System.Buffers.Binary;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Schema;

namespace Ingest.Sinks.Partitions;

/// <summary>
/// Decides which partitions a batch deserves. All other rows go to the default partition, so wild timestamps cost no
/// tables.
/// </summary>
/// <param name="KeyCell">The place of the timestamp or date in each row.</param>
internal sealed record PartitionDemand(int KeyCell, PartitionInterval Interval, TimeSpan? Retention)
{
    /// <summary>Below this many partitions, one row is reason enough for another.</summary>
    public const int FewPartitions = 100;

    /// <summary>From this many on, only the present gets new partitions.</summary>
    public const int ManyPartitions = 1000;

    /// <summary>The rows in one batch that show a period to be real.</summary>
    public const int ConvincingRows = 100;

    private static readonly DateTime WireEpoch = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Clocks that were never set count from 1970 or, with GPS, from 1980.</summary>
    private static readonly DateTime Earliest = new(1981, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <returns>The ranges to make, the most needed first.</returns>
    public List<Period> Find(ReadOnlySpan<byte> rows, PartitionList existing, DateTime now)
    {
        var present = new Period(now.AddDays(-2), now.AddDays(1));
        var wanted = new List<Period>();
        foreach (
            var (period, rowCount) in CountHomeless(rows, existing, new Period(Earliest, now.AddYears(1)))
                .OrderByDescending(pair => pair.Value)
        )
        {
            var room = rowCount >= ConvincingRows ? ManyPartitions : FewPartitions;
            if (
                !(now - period.End >= Retention)
                && (period.Overlaps(present) || existing.Ranges.Count + wanted.Count < room)
            )
            {
                wanted.Add(period);
            }
        }

        return wanted;
    }

    /// <summary>The length of the first rows that lie in no more than so many partitions.</summary>
    public int MeasureRun(ReadOnlySpan<byte> rows, PartitionList existing, int maxPartitions)
    {
        var anyTime = new Period(DateTime.MinValue, DateTime.MaxValue.AddYears(-1));
        var met = new HashSet<Period>();
        Period last = default;
        for (var reader = new RowReader(rows); !reader.IsAtEnd; )
        {
            var start = reader.Position;
            if (ReadTime(ref reader, anyTime) is { } time && !last.Contains(time))
            {
                (last, var exists) = existing.Locate(time, Interval);
                if (exists && met.Add(last) && met.Count > maxPartitions)
                {
                    return start;
                }
            }
        }

        return rows.Length;
    }

    private static DateTime? TimeOf(ReadOnlySpan<byte> cell, Period plausible)
    {
        var ticks =
            WireEpoch.Ticks
            + (
                cell.Length == sizeof(int)
                    ? (Int128)BinaryPrimitives.ReadInt32BigEndian(cell) * TimeSpan.TicksPerDay
                    : (Int128)BinaryPrimitives.ReadInt64BigEndian(cell) * TimeSpan.TicksPerMicrosecond
            );
        return ticks >= plausible.Start.Ticks && ticks < plausible.End.Ticks
            ? new DateTime((long)ticks, DateTimeKind.Utc)
            : null;
    }

    private Dictionary<Period, int> CountHomeless(ReadOnlySpan<byte> rows, PartitionList existing, Period plausible)
    {
        var counts = new Dictionary<Period, int>();
        (Period Period, bool Exists) last = default;
        for (var reader = new RowReader(rows); !reader.IsAtEnd; )
        {
            if (ReadTime(ref reader, plausible) is { } time)
            {
                last = last.Period.Contains(time) ? last : existing.Locate(time, Interval);
                if (!last.Exists)
                {
                    counts[last.Period] = counts.GetValueOrDefault(last.Period) + 1;
                }
            }
        }

        return counts;
    }

    /// <summary>Moves past a row, and gives its time if that is plausible.</summary>
    private DateTime? ReadTime(ref RowReader reader, Period plausible)
    {
        var cellCount = reader.StartRow();
        reader.SkipCells(KeyCell);
        var time = reader.ReadCell(out var cell) ? TimeOf(cell, plausible) : null;
        reader.SkipCells(cellCount - KeyCell - 1);
        return time;
    }
}
