namespace Ingest.Parsers.Records;

internal enum ReadStatus
{
    /// <summary>The cursor reached the place where it was told to stop.</summary>
    Stopped,

    /// <summary>The last record read satisfied <c>repeat-until</c>.</summary>
    Ended,

    /// <summary>The record at <see cref="RecordCursor.Offset"/> is bad. A part of it may have been written.</summary>
    Failed,

    /// <summary>That record needs bytes up to <see cref="RecordCursor.NeededEnd"/> at least.</summary>
    Short,
}

internal static class ReadStatuses
{
    /// <summary>Whether every record that was read passed.</summary>
    public static bool IsGood(this ReadStatus status) => status is ReadStatus.Stopped or ReadStatus.Ended;
}
