namespace Ingest.Sources.Kafka.Client.KeyStores;

/// <summary>A client's private key and its certificates, its own first, in PEM.</summary>
internal sealed record ClientIdentity(string Key, string Chain);
