using System.Buffers;
using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

/// <summary>
/// An East Asian code page, decoded by the framework, which must give <see cref="SingleByteText.Undefined"/> for bad
/// bytes.
/// </summary>
internal sealed class MultiByteText(string name, Encoding encoding)
    : TextEncoding(name, unitBytes: 1, KeepsAscii(encoding))
{
    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        var rented = ArrayPool<char>.Shared.Rent(encoding.GetMaxCharCount(text.Length));
        var characters = rented.AsSpan(0, encoding.GetChars(text, rented));
        var isValid = !characters.Contains(SingleByteText.Undefined);
        if (isValid)
        {
            Encoding.UTF8.GetBytes(characters, output);
        }

        ArrayPool<char>.Shared.Return(rented);
        return isValid;
    }

    /// <summary>ISO-2022 and HZ do not, as they change character set with sequences of ASCII bytes.</summary>
    private static bool KeepsAscii(Encoding encoding) =>
        encoding.CodePage is 932 or 936 or 949 or 950 or 51932 or 51949 or 54936;
}
