namespace Ingest.Sources.Kafka.Partitions;

/// <summary>This consumer cannot go on, and a new one must start from the ledger. The message says why.</summary>
internal sealed class StaleSessionException(string reason) : Exception(reason);
