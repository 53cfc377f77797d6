using System.Buffers.Binary;
using System.IO.Compression;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;

namespace Ingest.Parsers.Processes;

/// <summary>RFC 1950.</summary>
internal sealed class ZlibProcess(string name) : Decompressor(name)
{
    private const byte PresetDictionary = 0x20;

    public static readonly FletcherSum Adler32 = FletcherSum.Adler32(initial: 1, adjustment: default);

    protected override Stream Open(Stream input) => new ZLibStream(input, CompressionMode.Decompress);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!StartsWithHeader(input))
        {
            return "it has no zlib header; 'gzip' and 'deflate' read the related formats";
        }

        if ((input[1] & PresetDictionary) != 0)
        {
            return "its zlib data needs a preset dictionary";
        }

        input = input[2..];
        if (Inflater.Inflate(ref input, output, maxBytes) is { } problem)
        {
            return problem;
        }

        if (!BinaryPrimitives.TryReadUInt32BigEndian(input, out var stored))
        {
            return Decompression.Truncated;
        }

        return stored == Adler32.Compute(output.Span)
            ? Decompression.CheckEnd(input[sizeof(uint)..])
            : Decompression.WrongChecksum;
    }

    /// <summary>Two bytes that name DEFLATE with a window of at most 32 KiB, and that are a multiple of 31.</summary>
    private static bool StartsWithHeader(ReadOnlySpan<byte> input) =>
        input is [var method, var flags, ..] && (method & 0x8f) == 8 && ((method << 8) | flags) % 31 == 0;
}
