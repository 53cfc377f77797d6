namespace Ingest.Parsers.Records;

/// <summary>
/// A place between records. The index counts the records before it, which counted repeats and <c>_index</c> need.
/// It is negative where no record can follow.
/// </summary>
internal readonly record struct Checkpoint(long Offset, long Index)
{
    /// <summary>The record before it satisfied <c>repeat-until</c>; the footer follows.</summary>
    public const long AfterLastRecord = -1;

    /// <summary>The input's end was rejected, so not even a footer follows.</summary>
    public const long AfterDamagedTail = -2;

    /// <summary>The place after the record that starts here.</summary>
    public Checkpoint Next(long end) => new(end, Index + 1);
}
