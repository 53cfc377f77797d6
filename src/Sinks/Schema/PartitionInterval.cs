namespace Ingest.Sinks.Schema;

internal enum PartitionInterval
{
    Hour,
    Day,
    Week,
    Month,
    Year,
}
