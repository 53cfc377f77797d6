using System.Buffers.Binary;
using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Text;

/// <summary>A code page with one byte to a character, decoded through a table.</summary>
internal sealed class SingleByteText : TextEncoding
{
    /// <summary>Stands for a byte that has no character.</summary>
    public const char Undefined = '\uffff';

    // For each byte, its UTF-8 in the low three bytes and their count in the top one; zero if it is undefined.
    private readonly uint[] _table = new uint[256];

    public SingleByteText(string name, string characters)
        : base(name, unitBytes: 1, extendsAscii: StartsWithAscii(characters))
    {
        Span<byte> entry = stackalloc byte[4];
        for (var value = 0; value < _table.Length; value++)
        {
            // The framework fills the holes of some pages with private-use characters, which mean nothing.
            if (characters[value] is not (Undefined or (>= '\ue000' and < '\uf8ff')))
            {
                entry[3] = (byte)new Rune(characters[value]).EncodeToUtf8(entry);
                _table[value] = BinaryPrimitives.ReadUInt32LittleEndian(entry);
            }
        }
    }

    public override bool TryAppendUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        var room = output.GetSpan((int)Math.Min((3L * text.Length) + 1, int.MaxValue));
        var written = 0;
        foreach (var value in text)
        {
            var entry = _table[value];
            if (entry == 0)
            {
                return false;
            }

            BinaryPrimitives.WriteUInt32LittleEndian(room[written..], entry);
            written += (int)(entry >> 24);
        }

        output.Advance(written);
        return true;
    }

    private static bool StartsWithAscii(string characters) =>
        Enumerable.Range(0, 0x80).All(value => characters[value] == value);
}
