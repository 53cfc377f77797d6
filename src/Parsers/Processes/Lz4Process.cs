using System.Buffers.Binary;
using System.IO.Hashing;
using Ingest.Parsers.Buffers;
using K4os.Compression.LZ4.Streams;

namespace Ingest.Parsers.Processes;

/// <summary>
/// LZ4 frames, or one bare block. No block can start with a frame's magic number: its first match would point before
/// the start.
/// </summary>
internal sealed class Lz4Process(string name) : Decompressor(name)
{
    private const uint FrameMagic = 0x184d2204;
    private const uint SkippableMagic = 0x184d2a50;
    private const uint StoredBlock = 1u << 31;
    private const int ShortestMatch = 4;

    [Flags]
    private enum Parts
    {
        Dictionary = 1,
        ContentChecksum = 4,
        ContentSize = 8,
        BlockChecksums = 16,
    }

    protected override Stream Open(Stream input) => LZ4Stream.Decode(input);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!StartsFrame(input))
        {
            return ReadBlock(input, output, 0, maxBytes);
        }

        while (StartsFrame(input))
        {
            TryRead(ref input, out var magic);
            if ((magic == FrameMagic ? ReadFrame(ref input, output, maxBytes) : SkipFrame(ref input)) is { } problem)
            {
                return problem;
            }
        }

        return Decompression.CheckEnd(input);
    }

    protected override long Measure(ReadOnlySpan<byte> input, int maxBytes) =>
        StartsFrame(input) ? base.Measure(input, maxBytes) : MeasureBlock(input);

    private static long MeasureBlock(ReadOnlySpan<byte> block)
    {
        var size = 0L;
        while (block is [var token, ..])
        {
            block = block[1..];
            var literalBytes = ReadLength(ref block, token >> 4);
            if (literalBytes < 0 || literalBytes + sizeof(ushort) > block.Length)
            {
                return size + block.Length;
            }

            block = block[((int)literalBytes + sizeof(ushort))..];
            size += literalBytes + ReadLength(ref block, token & 15) + ShortestMatch;
        }

        return size;
    }

    private static bool StartsFrame(ReadOnlySpan<byte> input) =>
        TryRead(ref input, out var magic) && (magic == FrameMagic || (magic & ~15u) == SkippableMagic);

    private static string? SkipFrame(ref ReadOnlySpan<byte> input)
    {
        if (!TryRead(ref input, out var size) || size > input.Length)
        {
            return Decompression.Truncated;
        }

        input = input[(int)size..];
        return null;
    }

    private static string? ReadFrame(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        var parts = input.IsEmpty ? 0 : (Parts)input[0];
        var descriptorBytes =
            2 + ((parts & Parts.ContentSize) != 0 ? 8 : 0) + ((parts & Parts.Dictionary) != 0 ? 4 : 0);
        if (input.Length <= descriptorBytes)
        {
            return Decompression.Truncated;
        }

        var descriptor = input[..descriptorBytes];
        if (input[descriptorBytes] != (byte)(XxHash32.HashToUInt32(descriptor) >> 8))
        {
            return Decompression.Corrupt;
        }

        input = input[(descriptorBytes + 1)..];
        var start = output.Length;
        return ReadBlocks(ref input, parts, output, maxBytes)
            ?? ((parts & Parts.ContentChecksum) != 0 ? Verify(ref input, output.Span[start..]) : null)
            ?? (
                (parts & Parts.ContentSize) != 0
                && BinaryPrimitives.ReadInt64LittleEndian(descriptor[2..]) != output.Length - start
                    ? Decompression.WrongChecksum
                    : null
            );
    }

    private static string? ReadBlocks(ref ReadOnlySpan<byte> input, Parts parts, ByteBuffer output, int maxBytes)
    {
        var start = output.Length;
        while (TryRead(ref input, out var header) && (header & ~StoredBlock) <= input.Length)
        {
            if (header == 0)
            {
                return null;
            }

            var block = input[..(int)(header & ~StoredBlock)];
            input = input[block.Length..];
            var problem = ((parts & Parts.BlockChecksums) != 0 ? Verify(ref input, block) : null)
                ?? (
                    (header & StoredBlock) != 0
                        ? Copy(block, output, maxBytes)
                        : ReadBlock(block, output, start, maxBytes)
                );
            if (problem is not null)
            {
                return problem;
            }
        }

        return Decompression.Truncated;
    }

    private static string? ReadBlock(ReadOnlySpan<byte> block, ByteBuffer output, int windowStart, int maxBytes)
    {
        while (!block.IsEmpty)
        {
            var token = block[0];
            block = block[1..];
            var literalBytes = ReadLength(ref block, token >> 4);
            if (literalBytes < 0 || literalBytes > block.Length)
            {
                break;
            }

            var problem = Copy(block[..(int)literalBytes], output, maxBytes);
            block = block[(int)literalBytes..];
            if (problem is not null || (block.IsEmpty && (token & 15) == 0))
            {
                return problem;
            }

            if (
                !BinaryPrimitives.TryReadUInt16LittleEndian(block, out var distance)
                || distance == 0
                || distance > output.Length - windowStart
            )
            {
                return Decompression.Corrupt;
            }

            block = block[2..];
            var matchBytes = ReadLength(ref block, token & 15) + ShortestMatch;
            if (matchBytes > maxBytes - output.Length)
            {
                return TooLarge;
            }

            Decompression.Repeat(output, distance, (int)matchBytes);
        }

        // A whole block ends with literals, under a token that announces no match.
        return Decompression.Truncated;
    }

    /// <summary>Half a token, continued in further bytes if it is full; -1 if the block ends among them.</summary>
    private static long ReadLength(ref ReadOnlySpan<byte> block, int fromToken)
    {
        if (fromToken < 15)
        {
            return fromToken;
        }

        var last = block.IndexOfAnyExcept((byte)255);
        var length = last < 0 ? -1 : fromToken + (255L * last) + block[last];
        block = last < 0 ? [] : block[(last + 1)..];
        return length;
    }

    private static string? Copy(ReadOnlySpan<byte> bytes, ByteBuffer output, int maxBytes)
    {
        if (bytes.Length > maxBytes - output.Length)
        {
            return TooLarge;
        }

        output.Write(bytes);
        return null;
    }

    private static string? Verify(ref ReadOnlySpan<byte> input, ReadOnlySpan<byte> covered) =>
        !TryRead(ref input, out var stored) ? Decompression.Truncated
        : stored != XxHash32.HashToUInt32(covered) ? Decompression.WrongChecksum
        : null;

    private static bool TryRead(ref ReadOnlySpan<byte> input, out uint value)
    {
        var fits = BinaryPrimitives.TryReadUInt32LittleEndian(input, out value);
        input = fits ? input[sizeof(uint)..] : input;
        return fits;
    }
}
