namespace Ingest.Parsers.Records;

/// <summary>A place between records, with all that it takes to go on reading from there.</summary>
/// <param name="Index">
/// How many records came before, which counted repeats and <c>_index</c> need. It is negative where none can follow.
/// </param>
/// <param name="Context">Only the framer may advance it. What a guess in a search makes of it is never kept.</param>
internal readonly record struct Checkpoint(long Offset, long Index, ReadContext Context = default)
{
    /// <summary>The record before it satisfied <c>repeat-until</c>; the footer follows.</summary>
    public const long AfterLastRecord = -1;

    /// <summary>The input's end was rejected, so not even a footer follows.</summary>
    public const long AfterDamagedTail = -2;

    /// <summary>The place after the record that starts here, as a guess has it: with the same context.</summary>
    public Checkpoint Next(long end) => new(end, Index + 1, Context);

    /// <summary>The same count of records, at another offset.</summary>
    public Checkpoint At(long offset) => this with { Offset = offset };
}
