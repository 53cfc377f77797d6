namespace Ingest.Parsers.Records;

/// <summary>Where a record starts: a file's byte offset, or a message's offset and the byte offset within it.</summary>
internal readonly record struct RecordKey(long SourceId, long Offset, int? Position = null);
