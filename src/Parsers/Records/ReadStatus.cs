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

    /// <summary>
    /// The method lacks a case of that record, as <see cref="RecordCursor.Detour"/> says. Only the loop that passes
    /// records from one such method to the next sees this.
    /// </summary>
    LacksCase,
}

internal static class ReadStatuses
{
    /// <summary>Whether every record that was read passed.</summary>
    public static bool IsGood(this ReadStatus status) => status is ReadStatus.Stopped or ReadStatus.Ended;
}
