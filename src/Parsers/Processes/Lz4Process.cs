using System.Buffers.Binary;
using System.IO.Hashing;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;
using K4os.Compression.LZ4.Streams;

namespace Ingest.Parsers.Processes;

/// <summary>
/// LZ4 frames, or one bare block. No block can start with a frame's magic number: its first match would point before
/// the start.
/// </summary>
internal sealed class Lz4Process(string name) : Decompressor(name)
{
    protected override Stream Open(Stream input) => LZ4Stream.Decode(input);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!StartsFrame(input))
        {
            return AppendBlock(input, output, frameStart: 0, maxBytes);
        }

        while (StartsFrame(input))
        {
            var isSkippable = !input.StartsWith(Lz4Frame.Magic);
            input = input[Lz4Frame.Magic.Length..];
            var problem = isSkippable ? SkipFrame(ref input) : ReadFrame(ref input, output, maxBytes);
            if (problem is not null)
            {
                return problem;
            }
        }

        return Decompression.CheckEnd(input);
    }

    protected override long Measure(ReadOnlySpan<byte> input, int maxBytes) =>
        StartsFrame(input) ? base.Measure(input, maxBytes) : Lz4Block.Measure(input);

    private static bool StartsFrame(ReadOnlySpan<byte> input)
    {
        var isSkippable = input is [>= 0x50 and <= 0x5f, 0x2a, 0x4d, 0x18, ..];
        return isSkippable || input.StartsWith(Lz4Frame.Magic);
    }

    private static string? SkipFrame(ref ReadOnlySpan<byte> input)
    {
        if (!input.TryTakeUInt32LittleEndian(out var size) || size > input.Length)
        {
            return Decompression.Truncated;
        }

        input = input[(int)size..];
        return null;
    }

    private static string? ReadFrame(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        var flags = input.IsEmpty ? default : (Lz4Flags)input[0];
        if (input.Length < Lz4Frame.DescriptorBytes(flags))
        {
            return Decompression.Truncated;
        }

        var descriptor = input[..Lz4Frame.DescriptorBytes(flags)];
        if (!Lz4Frame.IsIntact(descriptor))
        {
            return Decompression.Corrupt;
        }

        input = input[descriptor.Length..];
        var start = output.Length;
        return ReadBlocks(ref input, flags, output, maxBytes)
            ?? CheckContent(ref input, descriptor, output.Span[start..]);
    }

    private static string? ReadBlocks(ref ReadOnlySpan<byte> input, Lz4Flags flags, ByteBuffer output, int maxBytes)
    {
        var frameStart = output.Length;
        while (input.TryTakeUInt32LittleEndian(out var header))
        {
            var length = (int)(header & ~Lz4Frame.StoredBlockBit);
            if (header == 0 || length > input.Length)
            {
                return header == 0 ? null : Decompression.Truncated;
            }

            var block = input[..length];
            input = input[length..];
            var problem = flags.Has(Lz4Flags.BlockChecksums) ? Verify(ref input, block) : null;
            problem ??=
                header >= Lz4Frame.StoredBlockBit
                    ? AppendStored(block, output, maxBytes)
                    : AppendBlock(block, output, frameStart, maxBytes);
            if (problem is not null)
            {
                return problem;
            }
        }

        return Decompression.Truncated;
    }

    private static string? AppendBlock(ReadOnlySpan<byte> block, ByteBuffer output, int frameStart, int maxBytes)
    {
        var historyBytes = Math.Min(output.Length - frameStart, Lz4Block.MaxHistoryBytes);
        if (Lz4Block.Check(block, historyBytes, maxBytes - output.Length, out var size) is { } problem)
        {
            return problem;
        }

        output.Append((int)size);
        var window = output.Span[^(historyBytes + (int)size)..];
        if (Lz4Block.Decode(block, window, historyBytes) != size)
        {
            // The block is sound, but has a match nearer its end than the format allows.
            Lz4Block.Salvage(block, window, historyBytes);
        }

        return null;
    }

    private static string? AppendStored(ReadOnlySpan<byte> block, ByteBuffer output, int maxBytes)
    {
        if (block.Length > maxBytes - output.Length)
        {
            return TooLarge;
        }

        output.Write(block);
        return null;
    }

    private static string? CheckContent(
        ref ReadOnlySpan<byte> input,
        scoped ReadOnlySpan<byte> descriptor,
        scoped ReadOnlySpan<byte> content
    )
    {
        var flags = (Lz4Flags)descriptor[0];
        if (flags.Has(Lz4Flags.ContentChecksum) && Verify(ref input, content) is { } problem)
        {
            return problem;
        }

        var statesSize = flags.Has(Lz4Flags.ContentSize);
        var hasOtherSize = statesSize && BinaryPrimitives.ReadInt64LittleEndian(descriptor[2..]) != content.Length;
        return hasOtherSize ? Decompression.WrongChecksum : null;
    }

    private static string? Verify(ref ReadOnlySpan<byte> input, scoped ReadOnlySpan<byte> covered)
    {
        if (!input.TryTakeUInt32LittleEndian(out var stored))
        {
            return Decompression.Truncated;
        }

        return stored == XxHash32.HashToUInt32(covered) ? null : Decompression.WrongChecksum;
    }
}
