namespace Ingest.Parsers.Checksums;

/// <summary>A checksum with its adjustments. It is shared between threads.</summary>
internal abstract class Checksum(string name, int bits)
{
    public string Name { get; } = name;

    public int Bits { get; } = bits;

    /// <summary>
    /// The checksum that a <c>-checksum</c> key states. <paramref name="keys"/> holds its scalars as written, less
    /// <c>from</c> and <c>to</c>.
    /// </summary>
    /// <exception cref="UsageException">The keys are wrong.</exception>
    public static Checksum Create(IReadOnlyDictionary<string, string> keys) => new ChecksumKeys(keys).Create();

    public abstract ulong Compute(ReadOnlySpan<byte> bytes);

    /// <summary>
    /// The same checksum, for a field that is read high byte first. Most are a number, which that does not change;
    /// one that is a sequence of bytes keeps them in their order.
    /// </summary>
    public virtual Checksum ForBigEndianField() => this;

    public abstract ChecksumIndex CreateIndex();
}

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
