using System.IO.Hashing;
using System.Text;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Schema;

/// <param name="Column">
/// <c>--partition-by</c>: a timestamp or date column. Every record table that has it is partitioned.
/// </param>
/// <param name="Interval">
/// <c>--partition-interval</c>, in UTC. Weeks start on Monday. Null leaves a table the one that it has.
/// </param>
/// <param name="Retention"><c>--retention</c>: a partition is dropped once all of its range is older than this.</param>
internal sealed record Partitioning(string Column, PartitionInterval? Interval = null, TimeSpan? Retention = null)
{
    public const PartitionInterval DefaultInterval = PartitionInterval.Month;

    /// <summary>
    /// Two underscores keep these apart from child tables. A name that is cut gets a hash, so that two stay two.
    /// </summary>
    public static string PartitionName(string table, string suffix)
    {
        var room = TableOptions.MaxNameBytes - suffix.Length - 2;
        var bytes = Encoding.UTF8.GetBytes(table);
        if (bytes.Length <= room)
        {
            return $"{table}__{suffix}";
        }

        var start = Encoding.UTF8.GetString(bytes, 0, room - 9).TrimEnd('\ufffd');
        return $"{start}_{XxHash32.HashToUInt32(bytes):x8}__{suffix}";
    }

    public Column? KeyOf(Table table) =>
        table.HoldsRecords
            ? table.Columns.FirstOrDefault(column => IsTime(column) && TypedName.Means(Column, column.Name))
            : null;

    /// <exception cref="UsageException">No table can be partitioned like this.</exception>
    public void Check(IReadOnlyList<Table> tables)
    {
        var keys = tables.Select(KeyOf).OfType<Column>().ToList();
        if (keys.Count == 0)
        {
            throw new UsageException(
                $"--partition-by {Column}: no record table has a timestamp or date column of that name. "
                    + SuggestKey(tables)
            );
        }

        if (Interval == PartitionInterval.Hour && keys.Exists(key => key.Type == ColumnType.Date))
        {
            throw new UsageException($"--partition-interval hour: {Column} is a date. Use day or longer.");
        }
    }

    private static string SuggestKey(IReadOnlyList<Table> tables)
    {
        var columns = tables.Where(table => table.HoldsRecords).SelectMany(table => table.Columns);
        var choices = columns.Where(IsTime).Select(column => column.Name).Distinct().ToList();
        return choices.Count > 0
            ? $"Use one of: {string.Join(", ", choices)}."
            : "Mark a field with '-as: timestamp' in the layout.";
    }

    private static bool IsTime(Column column) => column.Type == ColumnType.Timestamp || column.Type == ColumnType.Date;
}
