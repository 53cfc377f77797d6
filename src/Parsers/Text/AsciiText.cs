using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

internal sealed class AsciiText() : TextEncoding("ASCII", unitBytes: 1, extendsAscii: true)
{
    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        output.Write(text);
        return Ascii.IsValid(text);
    }
}
