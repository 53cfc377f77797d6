using System.Buffers.Binary;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Hashing;

/// <summary>
/// The lengths and hashes of a source's last few versions, by which a copy of one of them is known for certain.
/// </summary>
internal static class EarlierEnds
{
    private const int MaxEntries = 32;
    private const int EntryBytes = sizeof(long) + ContentDigest.HashBytes;

    /// <summary>The source as it is to be claimed: its present end becomes an earlier one.</summary>
    public static KnownSource Remember(KnownSource source)
    {
        var ends = source.EarlierEnds;
        var length = source.Length + source.Ending.Length;
        var hash = ContentDigest.HashWithEnding(source);
        if (Contains(ends, length, hash))
        {
            return source;
        }

        var kept = ends.AsSpan(0, Math.Min(ends.Length, (MaxEntries - 1) * EntryBytes));
        return source with { EarlierEnds = [.. Entry(length, hash), .. kept] };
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
