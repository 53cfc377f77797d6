using Ingest.Parsers.Buffers;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>Hands text to a writer that parses it, as UTF-8 with no spaces or padding around it.</summary>
internal sealed class DecodedTextCell(TextEncoding encoding, CellWriter next) : CellWriter(next.Type)
{
    private const int KeptScratchBytes = 1 << 16;

    [ThreadStatic]
    private static ByteBuffer? _scratch;

    private readonly string _invalid = TextCell.Invalid(encoding);

    /// <summary>The result is valid until this thread's next call.</summary>
    public static bool TryDecode(TextEncoding encoding, ReadOnlySpan<byte> value, out ReadOnlySpan<byte> text)
    {
        var scratch = _scratch ??= new ByteBuffer();
        scratch.Reset(KeptScratchBytes);
        var isValid = encoding.TryAppendUtf8(encoding.TrimPadding(value), scratch);
        text = scratch.Span.Trim(" \t\r\n"u8);
        return isValid;
    }

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
        TryDecode(encoding, value, out var text) ? next.WriteBytes(row, text) : _invalid;
}
