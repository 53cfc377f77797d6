namespace Ingest.Parsers.Records;

/// <summary>
/// Where a record starts: a file's byte offset, or the offset of a message or a block and the position within it.
/// </summary>
internal readonly record struct RecordKey(long SourceId, long Offset, int? Position = null)
{
    /// <summary>The place in words.</summary>
    public string Where => Position is null ? $"offset {Offset}" : $"offset {Offset}, position {Position}";
}
