namespace Ingest.Sinks.Copy;

/// <summary>Whole rows in binary COPY form, and the table that they are for.</summary>
internal readonly record struct CopyPart(CopyTarget Target, ReadOnlyMemory<byte> Rows);
