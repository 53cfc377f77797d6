using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Text;

internal sealed class AsciiText() : TextEncoding("ASCII", unitBytes: 1, extendsAscii: true)
{
    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        output.Write(text);
        return Ascii.IsValid(text);
    }
}

internal sealed class Utf8Encoding() : TextEncoding("UTF-8", unitBytes: 1, extendsAscii: true)
{
    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        output.Write(text);
        return System.Text.Unicode.Utf8.IsValid(text);
    }
}

/// <summary>
/// UTF-16 or UTF-32. With no stated byte order, a leading mark gives it and is dropped; else it is big-endian.
/// </summary>
internal sealed class WideText(string name, int unitBytes, Endian? order)
    : TextEncoding(name, unitBytes, extendsAscii: false)
{
    private const uint ByteOrderMark = 0xfeff;

    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        if (text.Length % UnitBytes != 0)
        {
            return false;
        }

        var isLittle = order == Endian.Little;
        if (order is null && !text.IsEmpty)
        {
            isLittle = ReadUnit(text, isLittle: true) == ByteOrderMark;
            text = ReadUnit(text, isLittle) == ByteOrderMark ? text[UnitBytes..] : text;
        }

        var room = output.GetSpan(text.Length + (text.Length / 2));
        var written = 0;
        for (var at = 0; at < text.Length; at += UnitBytes)
        {
            var unit = ReadUnit(text[at..], isLittle);
            if (unit < 0x80)
            {
                room[written++] = (byte)unit;
                continue;
            }

            if (!Rune.TryCreate(unit, out var rune))
            {
                at += UnitBytes;
                if (
                    UnitBytes != 2
                    || at == text.Length
                    || !Rune.TryCreate((char)unit, (char)ReadUnit(text[at..], isLittle), out rune)
                )
                {
                    return false;
                }
            }

            written += rune.EncodeToUtf8(room[written..]);
        }

        output.Advance(written);
        return true;
    }

    private uint ReadUnit(ReadOnlySpan<byte> text, bool isLittle) =>
        UnitBytes == 2
            ? (isLittle ? BinaryPrimitives.ReadUInt16LittleEndian(text) : BinaryPrimitives.ReadUInt16BigEndian(text))
            : (isLittle ? BinaryPrimitives.ReadUInt32LittleEndian(text) : BinaryPrimitives.ReadUInt32BigEndian(text));
}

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
        while (true)
        {
            // All but NUL and surrogate pairs is plain UTF-8.
            var status = Rune.DecodeFromUtf8(text, out var rune, out var length);
            if (status != OperationStatus.Done)
            {
                (rune, length) = text switch
                {
                    [0xc0, 0x80, ..] => (default, 2),
                    [
                        0xed,
                        >= 0xa0
                        and <= 0xaf,
                        >= 0x80
                        and <= 0xbf,
                        0xed,
                        >= 0xb0
                        and <= 0xbf,
                        >= 0x80
                        and <= 0xbf,
                        ..,
                    ] => (new Rune(Surrogate(text), Surrogate(text[3..])), 6),
                    _ => (default(Rune), 0),
                };
            }

            if (length == 0)
            {
                return text.IsEmpty;
            }

            output.Advance(rune.EncodeToUtf8(output.GetSpan(4)));
            text = text[length..];
        }
    }

    private static char Surrogate(ReadOnlySpan<byte> three) =>
        (char)(0xd000 | ((three[1] & 0x3f) << 6) | (three[2] & 0x3f));
}
