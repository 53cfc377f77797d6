namespace Ingest.Sinks.Ledger.Files;

/// <summary>What one transaction adds to one file's source.</summary>
/// <param name="HeaderHash">Set if the transaction holds the header row.</param>
internal sealed record FileEntry(LedgerEntry Entry, KnownContent? Content, Guid? HeaderHash, ClaimClosing? Closing)
{
    /// <summary>The rest follows in another transaction, so this one does not count towards the closing.</summary>
    public bool IsPartial { get; init; }
}
