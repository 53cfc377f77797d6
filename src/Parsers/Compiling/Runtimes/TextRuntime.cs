using System.Text.Unicode;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling.Runtimes;

/// <summary>What compiled code calls for text, which is UTF-8 unless an encoding is given.</summary>
internal static class TextRuntime
{
    /// <summary>Enough for any Int128 and its sign.</summary>
    private const int MaxDigits = 48;

    public static bool IsUtf8(long address, long length) => Utf8.IsValid(ByteRuntime.Span(address, length));

    public static bool TryAppendUtf8(TextEncoding encoding, long address, long length, ByteBuffer output) =>
        encoding.TryAppendUtf8(ByteRuntime.Span(address, length), output);

    public static void AppendDigits(ByteBuffer output, Int128 number)
    {
        number.TryFormat(output.GetSpan(MaxDigits), out var written);
        output.Advance(written);
    }

    public static void AppendReversed(ByteBuffer output, long address, long length) =>
        Utf8Text.Reverse(ByteRuntime.Span(address, length), output.Append((int)length));

    public static void AppendSubstring(ByteBuffer output, long address, long length, long from, long to)
    {
        var text = ByteRuntime.Span(address, length);
        output.Write(text[Utf8Text.Substring(text, from, to)]);
    }

    public static long TextLength(long address, long length) => Utf8Text.Length(ByteRuntime.Span(address, length));

    public static bool TryParse(long address, long length, long radix, out Int128 number) =>
        Utf8Text.TryParse(ByteRuntime.Span(address, length), radix, out number);
}
