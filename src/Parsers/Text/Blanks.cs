using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

/// <summary>The blank, which pads fixed fields and tells EBCDIC from the encodings that grew out of ASCII.</summary>
internal static class Blanks
{
    public const byte Ascii = 0x20;
    public const byte Ebcdic = 0x40;

    private static readonly byte[][] Forms =
    [
        [Ebcdic],
        [0, Ascii],
        [Ascii, 0],
        [0, 0, 0, Ascii],
        [Ascii, 0, 0, 0],
    ];

    /// <summary>The bytes of one blank.</summary>
    public static byte[] Blank(this TextEncoding encoding) =>
        Array.Find(Forms, form => IsBlank(form, encoding)) ?? [Ascii];

    public static bool IsEbcdic(this TextEncoding encoding) => encoding.Blank() is [Ebcdic];

    private static bool IsBlank(byte[] bytes, TextEncoding encoding)
    {
        var decoded = new ByteBuffer();
        return encoding.TryAppendUtf8(bytes, decoded) && decoded.Span is [Ascii];
    }
}
