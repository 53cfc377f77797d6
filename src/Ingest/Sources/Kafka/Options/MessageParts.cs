namespace Ingest.Sources.Kafka.Options;

/// <summary>What a message carries beside its value.</summary>
[Flags]
internal enum MessageParts
{
    None = 0,
    Timestamp = 1,
    Key = 2,
    Headers = 4,
}
