namespace Ingest.Sinks.Rows;

/// <summary>Rows that follow each other in one table of a batch.</summary>
internal readonly record struct RowSlice(int TableId, int Start, int ByteCount, int RowCount);
