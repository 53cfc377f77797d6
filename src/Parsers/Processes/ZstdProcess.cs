using Ingest.Parsers.Buffers;
using ZstdSharp.Unsafe;

namespace Ingest.Parsers.Processes;

/// <summary>
/// Zstandard frames, decoded in one piece, so that the window size that a frame claims takes no memory.
/// </summary>
internal sealed unsafe class ZstdProcess(string name) : Decompressor(name)
{
    private const int Growth = 4;

    [ThreadStatic]
    private static Context? _context;

    protected override Stream Open(Stream input) => new ZstdSharp.DecompressionStream(input);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        var context = _context ??= new Context();
        var frameCount = 0;
        do
        {
            var frameBytes = MeasureFrame(input);
            if (Methods.ZSTD_isError(frameBytes))
            {
                return ExplainFrame(frameBytes, isFirst: frameCount == 0);
            }

            if (ReadFrame(context, input[..(int)frameBytes], output, maxBytes) is { } problem)
            {
                return problem;
            }

            input = input[(int)frameBytes..];
            frameCount++;
        } while (Decompression.CheckEnd(input) is not null);

        return null;
    }

    private static nuint MeasureFrame(ReadOnlySpan<byte> input)
    {
        fixed (byte* source = input)
        {
            return Methods.ZSTD_findFrameCompressedSize(source, (nuint)input.Length);
        }
    }

    /// <summary>Tries again with more room for as long as the data itself, not its header, asks for it.</summary>
    private static string? ReadFrame(Context context, ReadOnlySpan<byte> frame, ByteBuffer output, int maxBytes)
    {
        var allowed = maxBytes - output.Length;
        for (var wanted = (long)Growth * frame.Length; ; wanted *= Growth)
        {
            var room = output.GetSpan((int)Math.Min(wanted, allowed));
            room = room[..Math.Min(room.Length, allowed)];
            var result = context.Decompress(frame, room);
            if (!Methods.ZSTD_isError(result))
            {
                output.Advance((int)result);
                return null;
            }

            var needsRoom = Methods.ZSTD_getErrorCode(result) == ZSTD_ErrorCode.ZSTD_error_dstSize_tooSmall;
            if (!needsRoom || room.Length == allowed)
            {
                return Explain(result);
            }

            wanted = room.Length;
        }
    }

    private static string ExplainFrame(nuint error, bool isFirst)
    {
        if (Methods.ZSTD_getErrorCode(error) != ZSTD_ErrorCode.ZSTD_error_prefix_unknown)
        {
            return Explain(error);
        }

        return isFirst ? "it has no zstd header" : Decompression.TrailingBytes;
    }

    private static string Explain(nuint error) =>
        Methods.ZSTD_getErrorCode(error) switch
        {
            ZSTD_ErrorCode.ZSTD_error_dstSize_tooSmall => TooLarge,
            ZSTD_ErrorCode.ZSTD_error_srcSize_wrong => Decompression.Truncated,
            ZSTD_ErrorCode.ZSTD_error_checksum_wrong => Decompression.WrongChecksum,
            ZSTD_ErrorCode.ZSTD_error_dictionary_wrong => "its zstd data needs a dictionary",
            _ => Decompression.Corrupt,
        };

    /// <summary>The library's own wrapper throws on bad data, so this one holds the bare context.</summary>
    private sealed class Context
    {
        private readonly ZSTD_DCtx_s* _native = Methods.ZSTD_createDCtx();

        ~Context() => Methods.ZSTD_freeDCtx(_native);

        public nuint Decompress(ReadOnlySpan<byte> frame, Span<byte> room)
        {
            fixed (byte* source = frame)
            fixed (byte* target = room)
            {
                return Methods.ZSTD_decompressDCtx(_native, target, (nuint)room.Length, source, (nuint)frame.Length);
            }
        }
    }
}
