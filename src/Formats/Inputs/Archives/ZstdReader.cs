using System.Buffers;
using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;
using ZstdSharp.Unsafe;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// Zstandard (RFC 8878), through the library's lowest interface: its stream drops good blocks that precede a bad one.
/// </summary>
internal sealed unsafe class ZstdReader(IInputBytes archive, bool isGuess) : ArchiveReader(Format, archive, isGuess)
{
    public static readonly CompressionFormat Format = new()
    {
        Kind = Compression.Zstd,
        Magics =
        [
            [0x28, 0xb5, 0x2f, 0xfd],
        ],
        Open = (archive, isGuess) => new ZstdReader(archive, isGuess),
        MemberWord = "frame",
        HasSkippableFrames = true,
    };

    private readonly byte[] _piece = ArrayPool<byte>.Shared.Rent(IForwardReader.MaxPieceBytes);
    private readonly ZSTD_DCtx_s* _context = Methods.ZSTD_createDCtx();
    private bool _hasFrameEnded;

    private bool IsInFrame => !_hasFrameEnded && Problem is null;

    public override void Dispose()
    {
        Methods.ZSTD_freeDCtx(_context);
        ArrayPool<byte>.Shared.Return(_piece);
        base.Dispose();
    }

    protected override bool StartMember()
    {
        _hasFrameEnded = false;
        return true;
    }

    /// <summary>Input and output go in separate steps, so that the step which fails has no output to lose.</summary>
    protected override ReadOnlySpan<byte> NextOfMember()
    {
        while (IsInFrame)
        {
            var source = Cursor.Peek();
            if (source.IsEmpty)
            {
                ReportCut();
                break;
            }

            Step(source, destination: []);
            if (!IsInFrame)
            {
                break;
            }

            var count = Step(source: [], _piece.AsSpan(0, IForwardReader.MaxPieceBytes));
            if (count > 0)
            {
                return _piece.AsSpan(0, count);
            }
        }

        return [];
    }

    private int Step(ReadOnlySpan<byte> source, Span<byte> destination)
    {
        fixed (byte* sourceStart = source)
        fixed (byte* destinationStart = destination)
        {
            var input = new ZSTD_inBuffer_s { src = sourceStart, size = (nuint)source.Length };
            var output = new ZSTD_outBuffer_s { dst = destinationStart, size = (nuint)destination.Length };
            var result = Methods.ZSTD_decompressStream(_context, &output, &input);
            Cursor.Position += (long)input.pos;
            _hasFrameEnded = result == 0;
            if (Methods.ZSTD_isError(result))
            {
                ReportError(result);
            }

            return (int)output.pos;
        }
    }

    private void ReportError(nuint result)
    {
        switch (Methods.ZSTD_getErrorCode(result))
        {
            case ZSTD_ErrorCode.ZSTD_error_checksum_wrong:
                ReportWrongChecksum();
                break;
            case ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge:
                ReportNeed("a window of more than 128 MiB", command: "zstd -dc --long=31");
                break;
            case ZSTD_ErrorCode.ZSTD_error_dictionary_wrong:
                ReportNeed("a dictionary", command: "zstd -dc -D DICTIONARY");
                break;
            default:
                ReportDamage(Methods.ZSTD_getErrorName(result).ToLowerInvariant());
                break;
        }
    }
}
