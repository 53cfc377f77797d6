using Ingest.Sources.Kafka.Partitions;

namespace Ingest.Sources.Kafka.Batching;

/// <summary>The message with which a <see cref="BadMessageStreak"/> reached its limit.</summary>
internal sealed record WrongLayout(AssignedPartition Partition, long Offset, string Reason);
