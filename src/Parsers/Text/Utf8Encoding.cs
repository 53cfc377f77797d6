using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

internal sealed class Utf8Encoding() : TextEncoding("UTF-8", unitBytes: 1, extendsAscii: true)
{
    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        output.Write(text);
        return System.Text.Unicode.Utf8.IsValid(text);
    }
}
