namespace Ingest.Sinks.Ledger.Files;

/// <summary>
/// Goes with the last of a claim's entries. The source takes the state when all of them have committed, in whatever
/// order.
/// </summary>
internal sealed record ClaimClosing(
    long EntryCount,
    string State,
    string? Problem,
    FileEnding Ending,
    FileSighting? Seen,
    bool IsSettled
);
