namespace Ingest.Sinks.Partitions;

internal enum PartitionInterval
{
    Hour,
    Day,
    Week,
    Month,
    Year,
}

/// <param name="Column"><c>--partition-by</c>: a timestamp or date column. Every record table that has it is partitioned.</param>
/// <param name="Interval"><c>--partition-interval</c>, in UTC. Weeks start on Monday.</param>
/// <param name="Retention"><c>--retention</c>: a partition is dropped once all of its range is older than this.</param>
internal sealed record Partitioning(string Column, PartitionInterval Interval = PartitionInterval.Month, TimeSpan? Retention = null);
