using System.Buffers;
using Ingest.Parsers.Inputs;
using ZstdSharp.Unsafe;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// Zstandard (RFC 8878), through the library's lowest interface: its stream drops good blocks that precede a bad one.
/// </summary>
internal sealed unsafe class ZstdReader(IInputBytes archive) : ArchiveReader(archive, "zstd")
{
    public static readonly byte[] Magic = [0x28, 0xb5, 0x2f, 0xfd];

    private readonly byte[] _piece = ArrayPool<byte>.Shared.Rent(IForwardReader.MaxPieceBytes);
    private readonly ZSTD_DCtx_s* _context = Methods.ZSTD_createDCtx();
    private bool _hasFrameEnded;

    protected override IReadOnlyList<byte[]> Magics { get; } = [Magic];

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
        while (!_hasFrameEnded && Problem is null)
        {
            var source = Cursor.Peek();
            if (source.IsEmpty)
            {
                ReportCut();
                break;
            }

            Step(source, []);
            if (
                !_hasFrameEnded
                && Problem is null
                && Step([], _piece.AsSpan(0, IForwardReader.MaxPieceBytes)) is > 0 and var count
            )
            {
                return _piece.AsSpan(0, count);
            }
        }

        return [];
    }

    private int Step(ReadOnlySpan<byte> source, Span<byte> destination)
    {
        fixed (
            byte* sourceStart = source,
                destinationStart = destination
        )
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

    private void ReportError(nuint result) =>
        _ = Methods.ZSTD_getErrorCode(result) switch
        {
            ZSTD_ErrorCode.ZSTD_error_checksum_wrong => ReportWrongChecksum(),
            ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge => Report(
                "the zstd archive needs a window of more than 128 MiB; "
                    + "pipe 'zstd -dc --long=31 FILE' into the command with '-' as the file"
            ),
            ZSTD_ErrorCode.ZSTD_error_dictionary_wrong => Report(
                "the zstd archive needs a dictionary; "
                    + "pipe 'zstd -dc -D DICTIONARY FILE' into the command with '-' as the file"
            ),
            _ => ReportDamage(Methods.ZSTD_getErrorName(result).ToLowerInvariant()),
        };
}
