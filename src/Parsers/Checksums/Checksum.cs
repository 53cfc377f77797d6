using Ingest.Parsers.Diagnostics;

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
