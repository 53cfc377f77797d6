namespace Ingest.Sinks.Ledger.Files;

/// <summary>
/// A file as the file system showed it. The node survives a rename; the stamp changes with any write.
/// </summary>
internal sealed record FileSighting(Guid PathKey, string Path, Guid? Node, long? SizeBytes, Guid? Stamp);
