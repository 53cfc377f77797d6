using System.Buffers.Binary;
using System.IO.Hashing;
using System.Security.Cryptography;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Processes;

/// <summary>The kinds of check that the blocks of an xz stream may end with.</summary>
internal enum XzCheck : byte
{
    None = 0,
    Crc32 = 1,
    Crc64 = 4,
    Sha256 = 10,
}

/// <summary>One block of an xz stream: a header that lists its filters, the data, and a check of the content.</summary>
internal static class XzBlock
{
    /// <summary>Every part of a stream is padded to a multiple of this.</summary>
    public const int WordBytes = 4;

    private const byte HasPackedSize = 0x40;
    private const byte HasContentSize = 0x80;
    private const byte DeltaFilter = 0x03;
    private const byte Lzma2Filter = 0x21;
    private const byte MaxDictionaryCode = 40;

    private static readonly Checksum Crc64 = Checksum.Named("crc-64/xz");

    /// <summary>Appends the block's content, and moves the input past it.</summary>
    public static string? Unpack(ref ReadOnlySpan<byte> input, XzCheck check, ByteBuffer output, int maxBytes)
    {
        var bytesLeft = input.Length;
        if (!input.TryTake((input[0] + 1) * WordBytes, out var header))
        {
            return Decompression.Truncated;
        }

        if (ReadHeader(header, out var dictionaryCode, out var deltaDistance) is { } badHeader)
        {
            return badHeader;
        }

        var start = output.Length;
        if (Lzma2Data.Unpack(ref input, dictionaryCode, output, maxBytes) is { } badData)
        {
            return badData;
        }

        var content = output.Span[start..];
        UndoDelta(content, deltaDistance);
        if (!input.TryTake(PaddingAfter(bytesLeft - input.Length), out var padding))
        {
            return Decompression.Truncated;
        }

        return padding.ContainsAnyExcept((byte)0) ? Decompression.Corrupt : Verify(ref input, check, content);
    }

    public static int PaddingAfter(int byteCount) => -byteCount & (WordBytes - 1);

    public static bool EndsWithItsCrc(ReadOnlySpan<byte> part) =>
        Crc32.HashToUInt32(part[..^WordBytes]) == BinaryPrimitives.ReadUInt32LittleEndian(part[^WordBytes..]);

    public static bool TryTakeNumber(ref ReadOnlySpan<byte> input, out ulong number)
    {
        var length = VarInt.Read(input, isBigEndian: false, out number);
        return length > 0 && input.TryTake(length, out _);
    }

    /// <param name="deltaDistance">Zero if the block has no delta filter.</param>
    private static string? ReadHeader(ReadOnlySpan<byte> header, out byte dictionaryCode, out int deltaDistance)
    {
        dictionaryCode = 0;
        deltaDistance = 0;
        if (!EndsWithItsCrc(header))
        {
            return Decompression.Corrupt;
        }

        var flags = header[1];
        var rest = header[2..^WordBytes];
        for (var sizes = byte.PopCount((byte)(flags & (HasPackedSize | HasContentSize))); sizes > 0; sizes--)
        {
            if (!TryTakeNumber(ref rest, out _))
            {
                return Decompression.Corrupt;
            }
        }

        // Each filter is its id, the length of its properties, and those.
        var filterCount = (flags & ~(HasPackedSize | HasContentSize)) + 1;
        if (filterCount == 2 && rest is [DeltaFilter, 1, var distance, .. var later])
        {
            deltaDistance = distance + 1;
            rest = later;
            filterCount--;
        }

        if (filterCount != 1 || rest is not [Lzma2Filter, 1, <= MaxDictionaryCode, ..])
        {
            return "its xz data has a filter other than LZMA2 and delta";
        }

        dictionaryCode = rest[2];
        return null;
    }

    private static void UndoDelta(Span<byte> content, int distance)
    {
        for (var index = distance; distance > 0 && index < content.Length; index++)
        {
            content[index] += content[index - distance];
        }
    }

    private static string? Verify(ref ReadOnlySpan<byte> input, XzCheck check, ReadOnlySpan<byte> content)
    {
        Span<byte> computed = stackalloc byte[SHA256.HashSizeInBytes];
        if (!input.TryTake(Compute(check, content, computed), out var stored))
        {
            return Decompression.Truncated;
        }

        return computed.StartsWith(stored) ? null : Decompression.WrongChecksum;
    }

    /// <returns>The length of the check.</returns>
    private static int Compute(XzCheck check, ReadOnlySpan<byte> content, Span<byte> result)
    {
        switch (check)
        {
            case XzCheck.Crc32:
                return Crc32.Hash(content, result);
            case XzCheck.Crc64:
                BinaryPrimitives.WriteUInt64LittleEndian(result, Crc64.Compute(content));
                return sizeof(ulong);
            case XzCheck.Sha256:
                return SHA256.HashData(content, result);
            default:
                return 0;
        }
    }
}
