namespace Ingest.Parsers.Inspecting;

/// <summary>Which of an input's records to show.</summary>
internal sealed record RecordSelection
{
    /// <summary>The header, record or damage that holds this byte is the first that is shown.</summary>
    public long StartOffset { get; init; }

    /// <summary>Damaged records do not count.</summary>
    public long MaxRecords { get; init; } = long.MaxValue;

    /// <summary>What the caller calls <see cref="MaxRecords"/>, for messages that advise it.</summary>
    public string MaxRecordsName { get; init; } = nameof(MaxRecords);
}
