using System.Buffers.Binary;
using System.Text;

namespace Ingest.Sources.Files.Hashing;

/// <summary>
/// What the ledger's index knows a file by: its schema and header, then the marks at 8, 16, 32... bytes of its first
/// batch. Two versions of a file have keys of which one starts the other, however many files share their header.
/// </summary>
internal static class ContentKey
{
    private const int StrideBytes = ContentHasher.MarksPerDoubling * ContentDigest.MarkBytes;

    /// <summary>Takes the key up to 64 KB of content.</summary>
    private const int MaxMarks = 14;

    public static IEqualityComparer<byte[]> Comparer { get; } =
        EqualityComparer<byte[]>.Create((left, right) => left.AsSpan().SequenceEqual(right), HashCodeOf);

    public static byte[] Of(string schema, Guid headerHash, ContentDigest start)
    {
        var marks = start.Marks.Span;
        var count = Math.Min(MaxMarks, (marks.Length + StrideBytes - 1) / StrideBytes);
        var key = new byte[ContentDigest.HashBytes + count * ContentDigest.MarkBytes];
        ContentHasher.HashOf([.. headerHash.ToByteArray(), .. Encoding.UTF8.GetBytes(schema)]).TryWriteBytes(key);
        for (var index = 0; index < count; index++)
        {
            var mark = marks.Slice(index * StrideBytes, ContentDigest.MarkBytes);
            mark.CopyTo(key.AsSpan(ContentDigest.HashBytes + index * ContentDigest.MarkBytes));
        }

        return key;
    }

    /// <summary>The keys of all shorter versions, and the key itself.</summary>
    public static IEnumerable<byte[]> Prefixes(byte[] key)
    {
        for (var length = ContentDigest.HashBytes; length <= key.Length; length += ContentDigest.MarkBytes)
        {
            yield return key[..length];
        }
    }

    /// <summary>Whether one key starts the other.</summary>
    public static bool AreRelated(byte[] left, byte[] right) => ContentDigest.MarksAgree(left, right);

    /// <summary>A key consists of hashes, so its first and last bytes are enough.</summary>
    private static int HashCodeOf(byte[] key) =>
        BinaryPrimitives.ReadInt32LittleEndian(key) ^ BinaryPrimitives.ReadInt32LittleEndian(key.AsSpan(^sizeof(int)));
}
