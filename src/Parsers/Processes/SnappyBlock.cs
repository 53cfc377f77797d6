using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Processes;

/// <summary>
/// One raw Snappy block. It is decoded here as the libraries allocate for each block, and do not say where it ends.
/// </summary>
internal static class SnappyBlock
{
    private const int Literal = 0;
    private const int NearCopy = 1;
    private const int Copy = 2;

    /// <summary>From this value on, a literal's tag says how many bytes hold its length.</summary>
    private const int FirstLongLiteral = 60;

    /// <summary>At best, three bytes give 64.</summary>
    private const int MaxGrowth = 22;

    /// <summary>Appends the block's content, and moves the input past it.</summary>
    public static string? Unpack(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        var sizeBytes = VarInt.Read(input, isBigEndian: false, out var size);
        if (sizeBytes <= 0)
        {
            return sizeBytes == VarInt.Cut ? Decompression.Truncated : Decompression.Corrupt;
        }

        input = input[sizeBytes..];
        if (size > (ulong)input.Length * MaxGrowth)
        {
            return Decompression.Truncated;
        }

        if (size > (ulong)(maxBytes - output.Length))
        {
            return ByteProcess.TooLarge;
        }

        var content = output.Append((int)size);
        for (var filled = 0; filled < content.Length; )
        {
            if (ReadElement(ref input, content, ref filled) is { } problem)
            {
                return problem;
            }
        }

        return null;
    }

    private static string? ReadElement(ref ReadOnlySpan<byte> input, Span<byte> content, ref int filled)
    {
        if (input.IsEmpty || input.Length <= OperandBytes(input[0]))
        {
            return Decompression.Truncated;
        }

        var kind = input[0] & 3;
        var small = input[0] >> 2;
        var operandBytes = OperandBytes(input[0]);
        var operand = 0L;
        for (var index = operandBytes; index > 0; index--)
        {
            operand = (operand << 8) | input[index];
        }

        input = input[(1 + operandBytes)..];
        return kind switch
        {
            Literal when small < FirstLongLiteral => TakeLiteral(ref input, small + 1, content, ref filled),
            Literal => TakeLiteral(ref input, operand + 1, content, ref filled),
            NearCopy => Repeat(((small >> 3) << 8) + operand, (small & 7) + 4, content, ref filled),
            _ => Repeat(operand, small + 1, content, ref filled),
        };
    }

    private static int OperandBytes(byte tag) =>
        (tag & 3) switch
        {
            Literal => Math.Max(0, (tag >> 2) + 1 - FirstLongLiteral),
            NearCopy => 1,
            Copy => 2,
            _ => 4,
        };

    private static string? TakeLiteral(ref ReadOnlySpan<byte> input, long length, Span<byte> content, ref int filled)
    {
        if (length > content.Length - filled)
        {
            return Decompression.Corrupt;
        }

        if (length > input.Length)
        {
            return Decompression.Truncated;
        }

        input[..(int)length].CopyTo(content[filled..]);
        input = input[(int)length..];
        filled += (int)length;
        return null;
    }

    private static string? Repeat(long distance, int length, Span<byte> content, ref int filled)
    {
        if (distance == 0 || distance > filled || length > content.Length - filled)
        {
            return Decompression.Corrupt;
        }

        ByteRepeat.Fill(content[(filled - (int)distance)..(filled + length)], (int)distance);
        filled += length;
        return null;
    }
}
