namespace X;

/// <summary>What a source in the ledger is. One schema may hold both kinds.</summary>
internal enum SourceKind
{
    File,

    /// <summary>A sequence of messages, such as a topic's partition.</summary>
    Messages,
}
