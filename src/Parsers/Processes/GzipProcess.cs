using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Processes;

/// <summary>RFC 1952, with any number of members.</summary>
internal sealed class GzipProcess(string name) : Decompressor(name)
{
    private const int HeaderBytes = 10;
    private const int FlagsOffset = 3;

    [Flags]
    private enum Parts
    {
        HeaderCrc = 2,
        Extra = 4,
        FileName = 8,
        Comment = 16,
    }

    private static ReadOnlySpan<byte> Magic => [0x1f, 0x8b, 8];

    protected override Stream Open(Stream input) => new GZipStream(input, CompressionMode.Decompress);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!input.StartsWith(Magic))
        {
            return "it has no gzip header; 'zlib' and 'deflate' read the related formats";
        }

        while (input.StartsWith(Magic))
        {
            if (ReadMember(ref input, output, maxBytes) is { } problem)
            {
                return problem;
            }
        }

        return Decompression.CheckEnd(input);
    }

    private static string? ReadMember(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!TrySkipHeader(ref input))
        {
            return Decompression.Truncated;
        }

        var start = output.Length;
        if (Inflater.Inflate(ref input, output, maxBytes) is { } problem)
        {
            return problem;
        }

        if (!input.TryTakeUInt32LittleEndian(out var crc) || !input.TryTakeUInt32LittleEndian(out var size))
        {
            return Decompression.Truncated;
        }

        var content = output.Span[start..];
        return crc == Crc32.HashToUInt32(content) && size == content.Length ? null : Decompression.WrongChecksum;
    }

    private static bool TrySkipHeader(ref ReadOnlySpan<byte> input)
    {
        if (input.Length < HeaderBytes)
        {
            return false;
        }

        var parts = (Parts)input[FlagsOffset];
        input = input[HeaderBytes..];
        return ((parts & Parts.Extra) == 0 || TrySkipCounted(ref input))
            && ((parts & Parts.FileName) == 0 || TrySkipText(ref input))
            && ((parts & Parts.Comment) == 0 || TrySkipText(ref input))
            && ((parts & Parts.HeaderCrc) == 0 || TrySkip(ref input, sizeof(ushort)));
    }

    private static bool TrySkipCounted(ref ReadOnlySpan<byte> input) =>
        BinaryPrimitives.TryReadUInt16LittleEndian(input, out var count) && TrySkip(ref input, sizeof(ushort) + count);

    private static bool TrySkipText(ref ReadOnlySpan<byte> input)
    {
        var end = input.IndexOf((byte)0);
        return end >= 0 && TrySkip(ref input, end + 1);
    }

    private static bool TrySkip(ref ReadOnlySpan<byte> input, int bytes)
    {
        if (bytes > input.Length)
        {
            return false;
        }

        input = input[bytes..];
        return true;
    }
}
