using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>What a broker says about one topic.</summary>
/// <param name="Id">Null if the broker is too old to give one.</param>
/// <param name="Leaders">The id of each partition's leader; null where there is none.</param>
internal sealed record TopicFacts(
    string Name,
    ErrorCode Error,
    string? Id,
    string? ClusterId,
    IReadOnlyDictionary<int, int?> Leaders
)
{
    public int PartitionCount => Leaders.Count;

    public bool IsMissing => Error is ErrorCode.UnknownTopicOrPart or ErrorCode.Local_UnknownTopic;
}
