using System.Buffers.Binary;
using System.Numerics;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Processes;

/// <summary>
/// A raw Snappy block, Snappy's framing format, or the stream of snappy-java that Kafka uses. Read as a raw block, each
/// stream's mark would copy from before the first byte, so no good block is taken for a stream.
/// </summary>
internal sealed class SnappyProcess(string name) : ByteProcess(name)
{
    private const byte CompressedChunk = 0;
    private const byte PlainChunk = 1;
    private const byte FirstSkippableChunk = 0x80;
    private const int WordBytes = 4;

    /// <summary>The mark, and two version numbers.</summary>
    private const int JavaHeaderBytes = 16;

    private const uint SumMask = 0xa282ead8;

    private static readonly Checksum ChunkSum = Checksum.Named("crc-32c");

    private static ReadOnlySpan<byte> FramedMark => [0xff, 6, 0, 0, 0x73, 0x4e, 0x61, 0x50, 0x70, 0x59];

    private static ReadOnlySpan<byte> JavaMark => [0x82, 0x53, 0x4e, 0x41, 0x50, 0x50, 0x59, 0];

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var isFramed = input.StartsWith(FramedMark);
        if (!isFramed && !input.StartsWith(JavaMark))
        {
            return SnappyBlock.Unpack(ref input, output, maxBytes) ?? Decompression.CheckEnd(input);
        }

        string? problem = null;
        while (problem is null && Decompression.CheckEnd(input) is not null)
        {
            problem = isFramed ? ReadChunk(ref input, output, maxBytes) : ReadJavaPart(ref input, output, maxBytes);
        }

        return problem;
    }

    private static string? ReadChunk(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!input.TryTake(WordBytes, out var head))
        {
            return Decompression.Truncated;
        }

        if (!input.TryTake(BinaryPrimitives.ReadUInt32LittleEndian(head) >> 8, out var chunk))
        {
            return Decompression.Truncated;
        }

        if (head[0] >= FirstSkippableChunk)
        {
            return null;
        }

        if (head[0] is not (CompressedChunk or PlainChunk) || !chunk.TryTake(WordBytes, out var stored))
        {
            return Decompression.Corrupt;
        }

        var start = output.Length;
        var problem = head[0] == PlainChunk ? Keep(chunk, output, maxBytes) : UnpackWhole(chunk, output, maxBytes);
        return problem ?? CompareSum(output.Span[start..], BinaryPrimitives.ReadUInt32LittleEndian(stored));
    }

    private static string? CompareSum(ReadOnlySpan<byte> content, uint stored)
    {
        var masked = BitOperations.RotateRight((uint)ChunkSum.Compute(content), 15) + SumMask;
        return masked == stored ? null : Decompression.WrongChecksum;
    }

    /// <summary>A header, which comes again where streams were joined, or a block after its length.</summary>
    private static string? ReadJavaPart(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (input.StartsWith(JavaMark))
        {
            return input.TryTake(JavaHeaderBytes, out _) ? null : Decompression.Truncated;
        }

        if (!input.TryTake(WordBytes, out var length))
        {
            return Decompression.Truncated;
        }

        return input.TryTake(BinaryPrimitives.ReadUInt32BigEndian(length), out var block)
            ? UnpackWhole(block, output, maxBytes)
            : Decompression.Truncated;
    }

    private static string? UnpackWhole(ReadOnlySpan<byte> block, ByteBuffer output, int maxBytes) =>
        SnappyBlock.Unpack(ref block, output, maxBytes) ?? (block.IsEmpty ? null : Decompression.Corrupt);

    private static string? Keep(ReadOnlySpan<byte> content, ByteBuffer output, int maxBytes)
    {
        if (content.Length > maxBytes - output.Length)
        {
            return TooLarge;
        }

        output.Write(content);
        return null;
    }
}
