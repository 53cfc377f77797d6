using System.Buffers.Binary;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>A frame of zstd and lz4 that holds no content: a magic, a size, and that many bytes to skip.</summary>
internal static class SkippableFrame
{
    public const int MagicBytes = 4;
    public const int HeaderBytes = MagicBytes + sizeof(uint);

    /// <summary>Whether the bytes agree with a magic, 0x184D2A50 to 0x184D2A5F, as far as they go.</summary>
    public static bool MayStart(ReadOnlySpan<byte> bytes)
    {
        var restOfMagic = bytes[1..Math.Min(bytes.Length, MagicBytes)];
        return (bytes[0] & 0xf0) == 0x50 && "*M\x18"u8.StartsWith(restOfMagic);
    }

    public static long BodyBytes(ReadOnlySpan<byte> header) =>
        BinaryPrimitives.ReadUInt32LittleEndian(header[MagicBytes..]);
}
