using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Strings;

/// <summary>Hands text to a converter that parses it, as UTF-8 with no spaces or padding around it.</summary>
internal sealed class DecodedTextConverter(TextEncoding encoding, ValueConverter parser) : ValueConverter(parser.Type)
{
    private const int KeptScratchBytes = 1 << 16;

    [ThreadStatic]
    private static ByteBuffer? _scratch;

    /// <summary>The result is valid until this thread's next call.</summary>
    public static bool TryDecode(TextEncoding encoding, ReadOnlySpan<byte> raw, out ReadOnlySpan<byte> text)
    {
        var scratch = _scratch ??= new ByteBuffer();
        scratch.Reset(KeptScratchBytes);
        var isValid = encoding.TryAppendUtf8(encoding.TrimPadding(raw), scratch);
        text = scratch.Span.Trim(" \t\r\n"u8);
        return isValid;
    }

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        TryDecode(encoding, raw, out var text) ? parser.ConvertBytes(text, output) : encoding.InvalidReason;
}
