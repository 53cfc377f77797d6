using System.Buffers.Binary;
using Ingest.Parsers.Buffers;
using SharpCompress.Compressors.LZMA;

namespace Ingest.Parsers.Processes;

/// <summary>The compressed data of an xz block: chunks, each of which states its two sizes, and then a zero.</summary>
internal static class Lzma2Data
{
    private const byte LastPlainChunk = 2;
    private const byte FirstPackedChunk = 0x80;
    private const byte FirstChunkWithProperties = 0xc0;

    /// <summary>Appends the content, and moves the input past the data.</summary>
    /// <param name="dictionaryCode">The size of the encoder's dictionary, as the block's header gives it.</param>
    public static string? Unpack(ref ReadOnlySpan<byte> input, byte dictionaryCode, ByteBuffer output, int maxBytes)
    {
        if (Measure(input, out var packedBytes, out var size) is { } problem)
        {
            return problem;
        }

        if (size > maxBytes - output.Length)
        {
            return ByteProcess.TooLarge;
        }

        var packed = input[..packedBytes];
        input = input[packedBytes..];

        // The library takes memory for all of the dictionary, of which no more than the content can be in use.
        byte code = 0;
        while (code < dictionaryCode && DictionaryBytes(code) < size)
        {
            code++;
        }

        return Decode(packed, code, output.Append((int)size));
    }

    private static long DictionaryBytes(byte code) => (2L | (code & 1L)) << ((code / 2) + 11);

    private static string? Measure(ReadOnlySpan<byte> input, out int packedBytes, out long size)
    {
        packedBytes = 0;
        size = 0;
        while (packedBytes < input.Length && input[packedBytes] != 0)
        {
            var chunk = input[packedBytes..];
            var control = chunk[0];
            if (control is > LastPlainChunk and < FirstPackedChunk)
            {
                return Decompression.Corrupt;
            }

            var headBytes = control switch
            {
                >= FirstChunkWithProperties => 6,
                >= FirstPackedChunk => 5,
                _ => 3,
            };
            if (chunk.Length < headBytes)
            {
                return Decompression.Truncated;
            }

            var isPacked = control >= FirstPackedChunk;
            var highSizeBits = isPacked ? (control & 0x1f) << 16 : 0;
            size += highSizeBits + SizeAt(chunk, 1);
            packedBytes += headBytes + SizeAt(chunk, isPacked ? 3 : 1);
        }

        packedBytes++;
        return packedBytes <= input.Length ? null : Decompression.Truncated;
    }

    private static int SizeAt(ReadOnlySpan<byte> chunk, int offset) =>
        BinaryPrimitives.ReadUInt16BigEndian(chunk[offset..]) + 1;

    private static unsafe string? Decode(ReadOnlySpan<byte> packed, byte dictionaryCode, Span<byte> content)
    {
        // A read into a span goes through a pooled array of that size.
        const int PieceBytes = 64 << 10;
        fixed (byte* start = packed)
        {
            try
            {
                using var reader = LzmaStream.Create([dictionaryCode], new UnmanagedMemoryStream(start, packed.Length));
                for (var filled = 0; filled < content.Length; filled += PieceBytes)
                {
                    reader.ReadExactly(content.Slice(filled, Math.Min(PieceBytes, content.Length - filled)));
                }

                return null;
            }
            catch (Exception failure) when (Decompression.MeansBadData(failure))
            {
                return Decompression.Corrupt;
            }
        }
    }
}
