using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Watching;

/// <summary>What another pipeline has made of a file that it wants too.</summary>
/// <param name="Path">Null unless that pipeline has finished with the file as it is now.</param>
/// <param name="Holding">Null unless the file's records are in its tables.</param>
internal sealed record SharedFile(string Schema, Guid PathKey, KnownPath? Path, Holding? Holding);
