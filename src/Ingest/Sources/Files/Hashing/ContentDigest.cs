using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Hashing;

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

    public static ContentDigest Of(KnownSource source)
    {
        if (source.Content?.Hashes is not { } stored)
        {
            return Empty;
        }

        var hash = new Guid(stored.AsSpan(0, HashBytes));
        var chain = new Guid(stored.AsSpan(HashBytes, HashBytes));
        return new ContentDigest(source.Length, hash, chain, stored.AsMemory(2 * HashBytes));
    }

    /// <summary>The hash of a source's records, and of the damaged tail and the footer after them.</summary>
    public static Guid HashWithEnding(KnownSource source) => source.Ending.Hash ?? Of(source).Hash;

    /// <param name="end">The place after the last of the hashed bytes.</param>
    public KnownContent ToStored(Checkpoint end) =>
        new(Length, end.Index, [.. Hash.ToByteArray(), .. Chain.ToByteArray(), .. Marks.Span], end.Context);

    /// <summary>Whether the marks allow one content to be the start of the other.</summary>
    public static bool MarksAgree(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) =>
        left.CommonPrefixLength(right) == Math.Min(left.Length, right.Length);

    public bool DiffersFrom(ContentDigest other) =>
        !MarksAgree(Marks.Span, other.Marks.Span) || (Length == other.Length && Hash != other.Hash);
}
