namespace Ingest.Sinks.Ledger.Files;

/// <summary>What the database holds of a source that is loaded.</summary>
internal sealed record Holding(long RecordCount, long BadBytes, long EndingBytes)
{
    /// <summary>Bytes were rejected or skipped, and no record was stored.</summary>
    public bool HasOnlyBadBytes => RecordCount == 0 && BadBytes > 0;

    public bool KeepsAllRejectedBytes { get; init; }

    public string? LayoutFingerprint { get; init; }
}
