using System.Buffers;
using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

/// <summary>
/// What Java's <c>writeUTF</c> writes: UTF-16 units in one to three bytes each, and NUL as <c>c0 80</c>.
/// </summary>
internal sealed class ModifiedUtf8Text() : TextEncoding("modified UTF-8", unitBytes: 1, extendsAscii: true)
{
    public static readonly ModifiedUtf8Text Instance = new();

    protected override ReadOnlySpan<byte> TrimNuls(ReadOnlySpan<byte> text)
    {
        text = base.TrimNuls(text);
        while (text is [.., 0xc0, 0x80])
        {
            text = text[..^2];
        }

        return text;
    }

    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        while (!text.IsEmpty)
        {
            if (!TryDecode(text, out var rune, out var length))
            {
                return false;
            }

            output.Advance(rune.EncodeToUtf8(output.GetSpan(4)));
            text = text[length..];
        }

        return true;
    }

    /// <summary>All but NUL and surrogate pairs is plain UTF-8.</summary>
    private static bool TryDecode(ReadOnlySpan<byte> text, out Rune rune, out int length)
    {
        if (Rune.DecodeFromUtf8(text, out rune, out length) == OperationStatus.Done)
        {
            return true;
        }

        if (text is [0xc0, 0x80, ..])
        {
            rune = new Rune(0);
            length = 2;
            return true;
        }

        length = 6;
        return text.Length >= length && Rune.TryCreate(Surrogate(text), Surrogate(text[3..]), out rune);
    }

    /// <summary>The surrogate in three bytes; NUL if they hold none.</summary>
    private static char Surrogate(ReadOnlySpan<byte> three) =>
        three is [0xed, >= 0xa0 and <= 0xbf, >= 0x80 and <= 0xbf, ..]
            ? (char)(0xd000 | ((three[1] & 0x3f) << 6) | (three[2] & 0x3f))
            : '\0';
}
