using System.Buffers.Binary;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// The hashes of the first <paramref name="Length"/> bytes of a record area. They depend on nothing else, batch size
/// least of all, and grow with the logarithm of the length: a terabyte takes 1.2 KB.
/// </summary>
/// <param name="Hash">Tells whether other bytes of this length are the same.</param>
/// <param name="Chain">Lets <see cref="ContentHasher.Resume"/> go on without reading from the start.</param>
/// <param name="Marks">
/// Short hashes of ever longer starts. They show that content differs, even if it is shorter.
/// </param>
internal sealed record ContentDigest(long Length, Guid Hash, Guid Chain, ReadOnlyMemory<byte> Marks)
{
    public const int HashBytes = 16;
    public const int MarkBytes = 4;

    public static ContentDigest Empty { get; } = new ContentHasher().ToDigest();

    public static ContentDigest Of(KnownSource source) =>
        source.Content is { Hashes: var stored }
            ? new(
                source.Length,
                new Guid(stored.AsSpan(0, HashBytes)),
                new Guid(stored.AsSpan(HashBytes, HashBytes)),
                stored.AsMemory(2 * HashBytes)
            )
            : Empty;

    public KnownContent ToStored(long recordIndex) =>
        new(Length, recordIndex, [.. Hash.ToByteArray(), .. Chain.ToByteArray(), .. Marks.Span]);

    /// <summary>Whether the marks allow one content to be the start of the other.</summary>
    public static bool MarksAgree(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) =>
        left.CommonPrefixLength(right) == Math.Min(left.Length, right.Length);

    public bool DiffersFrom(ContentDigest other) =>
        !MarksAgree(Marks.Span, other.Marks.Span) || (Length == other.Length && Hash != other.Hash);
}

/// <summary>
/// The lengths and hashes of a source's last few versions, by which a copy of one of them is known for certain.
/// </summary>
internal static class EarlierEnds
{
    private const int Kept = 32;
    private const int EntryBytes = sizeof(long) + ContentDigest.HashBytes;

    /// <summary>The source as it is to be claimed: its present end becomes an earlier one.</summary>
    public static KnownSource Remember(KnownSource source)
    {
        var (ends, length, hash) = (
            source.EarlierEnds,
            source.Length + source.Ending.Length,
            source.Ending.Hash ?? ContentDigest.Of(source).Hash
        );
        return Contains(ends, length, hash)
            ? source
            : source with
            {
                EarlierEnds =
                [
                    .. Entry(length, hash),
                    .. ends.AsSpan(0, Math.Min(ends.Length, (Kept - 1) * EntryBytes)),
                ],
            };
    }

    public static bool Contains(byte[] ends, long length, Guid hash) => ends.AsSpan().IndexOf(Entry(length, hash)) >= 0;

    private static byte[] Entry(long length, Guid hash)
    {
        var entry = new byte[EntryBytes];
        BinaryPrimitives.WriteInt64BigEndian(entry, length);
        hash.TryWriteBytes(entry.AsSpan(sizeof(long)));
        return entry;
    }
}
