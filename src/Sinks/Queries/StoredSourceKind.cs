namespace Ingest.Sinks.Queries;

/// <summary>What a source in the ledger is. One schema may hold both kinds.</summary>
internal enum StoredSourceKind
{
    File,

    /// <summary>A sequence of messages, such as a topic's partition.</summary>
    Messages,
}
