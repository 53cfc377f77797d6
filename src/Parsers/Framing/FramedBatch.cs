namespace Ingest.Parsers.Framing;

/// <summary>A place between records. The index counts the records before it, which counted repeats and <c>_index</c> need.</summary>
internal readonly record struct RecordBoundary(long Offset, long Index);

/// <summary>A range of one input that starts and ends between records, with its bytes. Reuse it.</summary>
internal sealed class FramedBatch
{
    public RecordBoundary Start { get; set; }

    public RecordBoundary End { get; set; }

    /// <summary>The frames that passed the framer's checks.</summary>
    public long FrameCount { get; set; }

    /// <summary>
    /// The batch is only the damaged end of the input, in which no record was found. If the input grows,
    /// withdraw it and frame again from <see cref="Start"/>.
    /// </summary>
    public bool IsDamagedTail { get; set; }
}
