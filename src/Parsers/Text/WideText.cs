using System.Buffers.Binary;
using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Text;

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
            if (ReadUnit(text, isLittle) == ByteOrderMark)
            {
                text = text[UnitBytes..];
            }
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
                var mayBePair = UnitBytes == 2 && at < text.Length;
                if (!mayBePair || !Rune.TryCreate((char)unit, (char)ReadUnit(text[at..], isLittle), out rune))
                {
                    return false;
                }
            }

            written += rune.EncodeToUtf8(room[written..]);
        }

        output.Advance(written);
        return true;
    }

    private uint ReadUnit(ReadOnlySpan<byte> text, bool isLittle)
    {
        if (UnitBytes == 2)
        {
            return isLittle
                ? BinaryPrimitives.ReadUInt16LittleEndian(text)
                : BinaryPrimitives.ReadUInt16BigEndian(text);
        }

        return isLittle ? BinaryPrimitives.ReadUInt32LittleEndian(text) : BinaryPrimitives.ReadUInt32BigEndian(text);
    }
}
