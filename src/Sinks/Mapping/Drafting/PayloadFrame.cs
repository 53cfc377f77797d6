namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>What the tables of an inner layout get from the outer rows.</summary>
/// <param name="Parent">A table whose rows hold such payloads.</param>
/// <param name="Indexes">The repeated fields of the outer record that the payloads lie in.</param>
internal sealed record PayloadFrame(Table Parent, IReadOnlyList<Label> Indexes, IReadOnlyList<Column> Carried);
