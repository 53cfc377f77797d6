namespace Ingest.Sinks.Ledger.Files;

/// <summary>What the ledger remembers of a path.</summary>
/// <param name="SourceId">The row that tells the file's state.</param>
/// <param name="ContentId">The source whose records were last seen here.</param>
/// <param name="IsSettled">The file had stopped growing when it was last read.</param>
internal sealed record KnownPath(
    FileSighting Seen,
    long SourceId,
    long? ContentId,
    bool IsSettled,
    string State,
    string? Problem
)
{
    /// <summary>The row has no content of its own, so whatever comes to this path next may take its place.</summary>
    public bool IsNote => State is SourceState.Duplicate or SourceState.Waiting or SourceState.Failed;
}
