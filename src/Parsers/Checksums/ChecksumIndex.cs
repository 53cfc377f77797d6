namespace Ingest.Parsers.Checksums;

/// <summary>
/// Gives the checksum of any range of one run of bytes in near-constant time, from running sums that it extends
/// on demand. It keeps the search for a good frame linear when every false start claims a long body.
/// </summary>
internal abstract class ChecksumIndex
{
    /// <summary>Forgets the run.</summary>
    public abstract void Reset();

    /// <summary>Between resets, every <paramref name="run"/> starts at the same byte; only its length varies.</summary>
    /// <returns>The checksum of <c>run[from..]</c>.</returns>
    public abstract ulong Compute(ReadOnlySpan<byte> run, int from);
}
