namespace Ingest.Parsers.Records;

internal enum ReadStatus
{
    /// <summary>The run reached the place where it was told to stop.</summary>
    Stopped,

    /// <summary>The last record read satisfied <c>repeat-until</c>.</summary>
    Ended,

    /// <summary>The record at <see cref="RecordCursor.Offset"/> is bad. Some of its rows may have been written.</summary>
    Failed,

    /// <summary>That record needs bytes up to <see cref="RecordCursor.NeededEnd"/> at least.</summary>
    Short,
}
