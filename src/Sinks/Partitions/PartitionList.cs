using System.Runtime.InteropServices;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Partitions;

/// <summary>A table's partitions, whoever made them, in order of time. Names are qualified and quoted.</summary>
internal sealed record PartitionList(List<(string Name, Period Period)> Ranges, string? Default)
{
    private const string Query = """
        select format('%s.%I', relnamespace::regnamespace, relname), bound = 'DEFAULT',
               coalesce(substring(bound from 'FROM \(''(.*?)''\)'), '-infinity')::timestamptz,
               coalesce(substring(bound from 'TO \(''(.*?)''\)'), 'infinity')::timestamptz
        from pg_inherits
        join pg_class on oid = inhrelid, pg_get_expr(relpartbound, oid) bound
        where inhparent = $1::regclass
        order by 3
        """;

    /// <summary>
    /// Bounds are read through their text, so the transaction must hold the <c>SchemaLock</c>, which
    /// fixes its style.
    /// </summary>
    public static async Task<PartitionList> ReadAsync(
        NpgsqlConnection connection,
        string quotedTable,
        CancellationToken cancellation
    )
    {
        var all = await connection.QueryAsync(Query, [quotedTable], ReadPartition, cancellation);
        return new PartitionList(
            [.. all.Where(found => !found.IsDefault).Select(found => (found.Name, found.Period))],
            all.Find(found => found.IsDefault).Name
        );
    }

    /// <summary>The range of the partition that has this time, or else the range that a new one should have.</summary>
    public (Period Period, bool Exists) Locate(DateTime time, PartitionInterval interval)
    {
        var next = ~CollectionsMarshal.AsSpan(Ranges).BinarySearch(new JustAfter(time));
        var period = Period.Around(time, interval);
        if (next > 0)
        {
            var previous = Ranges[next - 1].Period;
            if (previous.Contains(time))
            {
                return (previous, true);
            }

            period = period.Without(previous, time);
        }

        if (next < Ranges.Count)
        {
            period = period.Without(Ranges[next].Period, time);
        }

        return (period, false);
    }

    private static (string Name, bool IsDefault, Period Period) ReadPartition(NpgsqlDataReader row) =>
        (row.GetString(0), row.GetBoolean(1), new Period(row.GetDateTime(2), row.GetDateTime(3)));

    /// <summary>Sorts after every range that starts at or before a time.</summary>
    private readonly record struct JustAfter(DateTime Time) : IComparable<(string Name, Period Period)>
    {
        public int CompareTo((string Name, Period Period) other) => other.Period.Start <= Time ? 1 : -1;
    }
}
