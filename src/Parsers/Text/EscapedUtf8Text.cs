using System.Buffers;
using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

/// <summary>UTF-8 that is never invalid: each byte that is no part of a character becomes <c>\xNN</c>.</summary>
internal sealed class EscapedUtf8Text(string name) : TextEncoding(name, unitBytes: 1, extendsAscii: true)
{
    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        if (System.Text.Unicode.Utf8.IsValid(text))
        {
            output.Write(text);
            return true;
        }

        while (!text.IsEmpty)
        {
            text = text[AppendFirst(text, output)..];
        }

        return true;
    }

    /// <returns>The bytes that the first character, or the first stray byte, took.</returns>
    private static int AppendFirst(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        if (Rune.DecodeFromUtf8(text, out _, out var length) == OperationStatus.Done)
        {
            output.Write(text[..length]);
            return length;
        }

        output.Write(@"\x"u8);
        Convert.TryToHexStringLower(text[..1], output.Append(2), out _);
        return 1;
    }
}
