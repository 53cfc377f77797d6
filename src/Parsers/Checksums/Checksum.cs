using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Checksums;

/// <summary>A checksum with its adjustments. It is shared between threads.</summary>
internal abstract class Checksum(string name, int bits)
{
    public string Name { get; } = name;

    public int Bits { get; } = bits;

    /// <summary>What may be stored in place of a result of 0.</summary>
    public virtual ulong? OtherZero => null;

    /// <summary>
    /// The checksum that a <c>-checksum</c> key states. <paramref name="keys"/> holds its scalars as written, less
    /// those that say which bytes it covers.
    /// </summary>
    /// <exception cref="UsageException">The keys are wrong.</exception>
    public static Checksum Create(IReadOnlyDictionary<string, string> keys) => new ChecksumKeys(keys).Create();

    public static Checksum Named(string algorithm) =>
        Create(new Dictionary<string, string> { ["algorithm"] = algorithm });

    public abstract ulong Compute(ReadOnlySpan<byte> bytes);

    /// <summary>The checksum of some bytes, of which a part counts as zeros, and then of a suffix.</summary>
    public abstract ulong ComputeAltered(ReadOnlySpan<byte> bytes, Range zeroed, ReadOnlySpan<byte> suffix);

    /// <summary>The suffix of one byte with which <see cref="ComputeAltered"/> gives a result, if any.</summary>
    public abstract byte? FindSuffix(ReadOnlySpan<byte> bytes, Range zeroed, ulong result);

    /// <summary>
    /// The same checksum, for a field that is read high byte first. Most are a number, which that does not change;
    /// one that is a sequence of bytes keeps them in their order.
    /// </summary>
    public virtual Checksum ForBigEndianField() => this;

    public abstract ChecksumIndex CreateIndex();
}
