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
        var plausible = new Period(Earliest, now.AddYears(1));
        var rowCounts = CountRowsWithoutPartition(rows, existing, plausible);
        var wanted = new List<Period>();
        foreach (var (period, rowCount) in rowCounts.OrderByDescending(pair => pair.Value))
        {
            var isExpired = now - period.End >= Retention;
            var maxPartitions = rowCount >= ConvincingRows ? ManyPartitions : FewPartitions;
            var hasRoom = existing.Ranges.Count + wanted.Count < maxPartitions;
            if (!isExpired && (period.Overlaps(present) || hasRoom))
            {
                wanted.Add(period);
            }
        }

        return wanted;
    }

    /// <summary>The length of the first rows that lie in no more than so many partitions.</summary>
    public int MeasureFirstRows(ReadOnlySpan<byte> rows, PartitionList existing, int maxPartitions)
    {
        var anyTime = new Period(DateTime.MinValue, DateTime.MaxValue.AddYears(-1));
        var met = new HashSet<Period>();
        Period last = default;
        var reader = new RowReader(rows);
        while (!reader.IsAtEnd)
        {
            var start = reader.Position;
            if (ReadTime(ref reader, anyTime) is not { } time || last.Contains(time))
            {
                continue;
            }

            var (period, exists) = existing.Locate(time, Interval);
            last = period;
            if (exists)
            {
                met.Add(period);
            }

            if (met.Count > maxPartitions)
            {
                return start;
            }
        }

        return rows.Length;
    }

    private static DateTime? TimeOf(ReadOnlySpan<byte> cell, Period plausible)
    {
        var isDate = cell.Length == sizeof(int);
        var sinceEpoch = isDate
            ? (Int128)BinaryPrimitives.ReadInt32BigEndian(cell) * TimeSpan.TicksPerDay
            : (Int128)BinaryPrimitives.ReadInt64BigEndian(cell) * TimeSpan.TicksPerMicrosecond;
        var ticks = WireEpoch.Ticks + sinceEpoch;
        return ticks >= plausible.Start.Ticks && ticks < plausible.End.Ticks
            ? new DateTime((long)ticks, DateTimeKind.Utc)
            : null;
    }

    private Dictionary<Period, int> CountRowsWithoutPartition(
        ReadOnlySpan<byte> rows,
        PartitionList existing,
        Period plausible
    )
    {
        var counts = new Dictionary<Period, int>();
        (Period Period, bool Exists) last = default;
        var reader = new RowReader(rows);
        while (!reader.IsAtEnd)
        {
            if (ReadTime(ref reader, plausible) is not { } time)
            {
                continue;
            }

            if (!last.Period.Contains(time))
            {
                last = existing.Locate(time, Interval);
            }

            if (!last.Exists)
            {
                counts[last.Period] = counts.GetValueOrDefault(last.Period) + 1;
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
