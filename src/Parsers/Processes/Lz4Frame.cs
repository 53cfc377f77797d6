using System.IO.Hashing;

namespace Ingest.Parsers.Processes;

/// <summary>The first byte of an LZ4 frame's descriptor.</summary>
[Flags]
internal enum Lz4Flags : byte
{
    Dictionary = 1,
    ContentChecksum = 4,
    ContentSize = 8,
    BlockChecksums = 16,
    IndependentBlocks = 32,
}

/// <summary>
/// The form of an LZ4 frame, for fields and for archives. The library's frame reader suits neither: it allocates for
/// each frame, throws on bad data, and gives nothing of a block that is cut short.
/// </summary>
internal static class Lz4Frame
{
    /// <summary>Set in a block's size if the block is not compressed.</summary>
    public const uint StoredBlockBit = 1u << 31;

    public static ReadOnlySpan<byte> Magic => [0x04, 0x22, 0x4d, 0x18];

    /// <summary>Unlike <c>HasFlag</c>, this allocates nothing even before the JIT has optimised it.</summary>
    public static bool Has(this Lz4Flags flags, Lz4Flags flag) => (flags & flag) != 0;

    /// <summary>Two bytes of flags, maybe the content's size and a dictionary's id, and a checksum byte.</summary>
    public static int DescriptorBytes(Lz4Flags flags)
    {
        var sizeBytes = flags.Has(Lz4Flags.ContentSize) ? sizeof(long) : 0;
        var dictionaryBytes = flags.Has(Lz4Flags.Dictionary) ? sizeof(int) : 0;
        return 2 + sizeBytes + dictionaryBytes + 1;
    }

    public static bool IsIntact(ReadOnlySpan<byte> descriptor) =>
        descriptor[^1] == (byte)(XxHash32.HashToUInt32(descriptor[..^1]) >> 8);
}
