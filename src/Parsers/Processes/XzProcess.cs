using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Processes;

/// <summary>
/// One or more xz streams. A library decodes the LZMA2 data. The container is read here, as the library's reader takes
/// all the memory that a header asks for, which may be gigabytes, and does not check the index.
/// </summary>
internal sealed class XzProcess(string name) : ByteProcess(name)
{
    private const int HeaderBytes = 12;
    private const int FooterBytes = 12;
    private const byte IndexMark = 0;

    private static ReadOnlySpan<byte> Mark => [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        if (!input.StartsWith(Mark))
        {
            return Mark.StartsWith(input) ? Decompression.Truncated : "it has no xz header";
        }

        while (input.StartsWith(Mark))
        {
            if (ReadStream(ref input, output, maxBytes) is { } problem)
            {
                return problem;
            }

            input = input.TrimStart((byte)0);
        }

        return Decompression.CheckEnd(input);
    }

    private static string? ReadStream(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!input.TryTake(HeaderBytes, out var header))
        {
            return Decompression.Truncated;
        }

        var flags = header.Slice(Mark.Length, 2);
        var check = (XzCheck)flags[1];
        if (!XzBlock.EndsWithItsCrc(header[Mark.Length..]) || flags[0] != 0 || !Enum.IsDefined(check))
        {
            return Decompression.Corrupt;
        }

        var start = output.Length;
        while (input is [not IndexMark, ..])
        {
            if (XzBlock.Unpack(ref input, check, output, maxBytes) is { } problem)
            {
                return problem;
            }
        }

        return ReadIndex(ref input, output.Length - start) ?? ReadFooter(ref input, flags);
    }

    /// <summary>Each block has its own check, so only the index shows that a whole one is missing.</summary>
    private static string? ReadIndex(ref ReadOnlySpan<byte> input, int contentBytes)
    {
        var index = input;
        if (!input.TrySkip([IndexMark]) || !XzBlock.TryTakeNumber(ref input, out var blockCount))
        {
            return Decompression.Truncated;
        }

        var listedBytes = 0UL;
        for (; blockCount > 0; blockCount--)
        {
            if (!XzBlock.TryTakeNumber(ref input, out _) || !XzBlock.TryTakeNumber(ref input, out var size))
            {
                return Decompression.Truncated;
            }

            listedBytes += size;
        }

        if (!input.TryTake(XzBlock.PaddingAfter(index.Length - input.Length) + XzBlock.WordBytes, out _))
        {
            return Decompression.Truncated;
        }

        if (!XzBlock.EndsWithItsCrc(index[..^input.Length]))
        {
            return Decompression.Corrupt;
        }

        return listedBytes == (ulong)contentBytes ? null : Decompression.WrongChecksum;
    }

    private static string? ReadFooter(ref ReadOnlySpan<byte> input, ReadOnlySpan<byte> flags)
    {
        if (!input.TryTake(FooterBytes, out var footer))
        {
            return Decompression.Truncated;
        }

        return footer.EndsWith("YZ"u8) && footer[..^2].EndsWith(flags) ? null : Decompression.Corrupt;
    }
}
