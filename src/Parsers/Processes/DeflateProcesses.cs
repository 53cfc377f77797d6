using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;

namespace Ingest.Parsers.Processes;

internal sealed class DeflateProcess(string name) : Decompressor(name)
{
    protected override Stream Open(Stream input) => new DeflateStream(input, CompressionMode.Decompress);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes) =>
        Inflater.Inflate(ref input, output, maxBytes) ?? Decompression.CheckEnd(input);
}

/// <summary>RFC 1950.</summary>
internal sealed class ZlibProcess(string name) : Decompressor(name)
{
    public static readonly FletcherSum Adler32 = new("adler32", 32, 65521, 1, 1, default);

    protected override Stream Open(Stream input) => new ZLibStream(input, CompressionMode.Decompress);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (input is not [var method, var flags, ..] || (method & 0x8f) != 8 || ((method << 8) | flags) % 31 != 0)
        {
            return "it has no zlib header; 'gzip' and 'deflate' read the related formats";
        }

        if ((flags & 0x20) != 0)
        {
            return "its zlib data needs a preset dictionary";
        }

        input = input[2..];
        return Inflater.Inflate(ref input, output, maxBytes)
            ?? (
                input.Length < 4 ? Decompression.Truncated
                : BinaryPrimitives.ReadUInt32BigEndian(input) != Adler32.Compute(output.Span)
                    ? Decompression.WrongChecksum
                : Decompression.CheckEnd(input[4..])
            );
    }
}

/// <summary>RFC 1952, with any number of members.</summary>
internal sealed class GzipProcess(string name) : Decompressor(name)
{
    private const int HeaderBytes = 10;
    private const int TrailerBytes = 8;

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
            var start = output.Length;
            if (
                (SkipHeader(ref input) ? Inflater.Inflate(ref input, output, maxBytes) : Decompression.Truncated) is
                { } problem
            )
            {
                return problem;
            }

            if (input.Length < TrailerBytes)
            {
                return Decompression.Truncated;
            }

            var member = output.Span[start..];
            if (
                BinaryPrimitives.ReadUInt32LittleEndian(input) != Crc32.HashToUInt32(member)
                || BinaryPrimitives.ReadInt32LittleEndian(input[4..]) != member.Length
            )
            {
                return Decompression.WrongChecksum;
            }

            input = input[TrailerBytes..];
        }

        return Decompression.CheckEnd(input);
    }

    private static bool SkipHeader(ref ReadOnlySpan<byte> input)
    {
        var parts = input.Length > 3 ? (Parts)input[3] : 0;
        return Skip(ref input, HeaderBytes)
            && (
                (parts & Parts.Extra) == 0
                || (input.Length >= 2 && Skip(ref input, 2 + BinaryPrimitives.ReadUInt16LittleEndian(input)))
            )
            && ((parts & Parts.FileName) == 0 || Skip(ref input, input.IndexOf((byte)0) + 1))
            && ((parts & Parts.Comment) == 0 || Skip(ref input, input.IndexOf((byte)0) + 1))
            && ((parts & Parts.HeaderCrc) == 0 || Skip(ref input, 2));
    }

    private static bool Skip(ref ReadOnlySpan<byte> input, int bytes)
    {
        var fits = bytes > 0 && bytes <= input.Length;
        input = fits ? input[bytes..] : input;
        return fits;
    }
}
