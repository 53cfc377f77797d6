namespace Ingest.Sources.Kafka.Client.KeyStores;

/// <summary>A private key in a store.</summary>
/// <param name="ReadKey">Takes the key's own password, if it has one, and gives PEM.</param>
internal sealed record KeyEntry(Func<string?, string> ReadKey, IReadOnlyList<byte[]> Chain);
