namespace Ingest.Sources.Kafka.Client;

/// <summary>How far a consumer is in joining its group.</summary>
internal enum GroupState
{
    NoCoordinator,
    Joining,

    /// <summary>The group has said which partitions are ours, if any.</summary>
    Settled,
}
