using System.Buffers.Binary;
using System.Globalization;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>An address from 4 or 16 bytes in network order, or from an integer whose top byte comes first.</summary>
internal sealed class InetCell() : CellWriter(ColumnType.Inet)
{
    public const int V4Bytes = 4;
    public const int V6Bytes = 16;

    public static string? Write(ByteBuffer row, ReadOnlySpan<byte> address, int prefixBits)
    {
        var cell = row.AppendCell(4 + address.Length);
        var family = address.Length == V4Bytes ? 2 : 3;
        BinaryPrimitives.WriteInt32BigEndian(cell, (family << 24) | (prefixBits << 16) | address.Length);
        address.CopyTo(cell[4..]);
        return null;
    }

    public override string? WriteInteger(ByteBuffer row, long value)
    {
        Span<byte> address = stackalloc byte[V4Bytes];
        BinaryPrimitives.WriteInt32BigEndian(address, (int)value);
        return value is >= int.MinValue and <= uint.MaxValue
            ? Write(row, address, 8 * V4Bytes)
            : "it does not fit the 32 bits of an IPv4 address";
    }

    public override string? WriteWideInteger(ByteBuffer row, Int128 value) =>
        WriteInteger(row, long.CreateSaturating(value));

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
        value.Length is V4Bytes or V6Bytes
            ? Write(row, value, 8 * value.Length)
            : "it is not the 4 or 16 bytes of an IP address";
}

/// <summary>
/// An address in its usual notation, with an optional <c>/prefix</c>. The framework's parser allocates, and takes "1"
/// for one.
/// </summary>
internal sealed class InetTextCell() : CellWriter(ColumnType.Inet)
{
    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        var slash = value.IndexOf((byte)'/');
        var text = slash < 0 ? value : value[..slash];
        var isV6 = text.Contains((byte)':');
        Span<byte> address = stackalloc byte[isV6 ? InetCell.V6Bytes : InetCell.V4Bytes];
        var prefixBits = (byte)(8 * address.Length);
        return
            (isV6 ? TryParseV6(text, address) : TryParseV4(text, address))
            && (
                slash < 0
                || (
                    byte.TryParse(value[(slash + 1)..], NumberStyles.None, null, out prefixBits)
                    && prefixBits <= 8 * address.Length
                )
            )
            ? InetCell.Write(row, address, prefixBits)
            : "it is not an IP address";
    }

    private static bool TryParseV4(ReadOnlySpan<byte> text, Span<byte> address)
    {
        var count = 0;
        foreach (var part in text.Split((byte)'.'))
        {
            if (count == InetCell.V4Bytes || !byte.TryParse(text[part], NumberStyles.None, null, out address[count++]))
            {
                return false;
            }
        }

        return count == InetCell.V4Bytes;
    }

    private static bool TryParseV6(ReadOnlySpan<byte> text, Span<byte> address)
    {
        var gap = text.IndexOf("::"u8);
        if (gap < 0)
        {
            return ParseGroups(text, address) == InetCell.V6Bytes;
        }

        Span<byte> tail = stackalloc byte[InetCell.V6Bytes];
        address.Clear();
        var headBytes = text[..gap].Contains((byte)'.') ? -1 : ParseGroups(text[..gap], address);
        var tailBytes = ParseGroups(text[(gap + 2)..], tail);
        return headBytes >= 0
            && tailBytes >= 0
            && headBytes + tailBytes < InetCell.V6Bytes
            && tail[..tailBytes].TryCopyTo(address[^tailBytes..]);
    }

    /// <summary>The bytes that colon-separated groups fill, or -1. The last group may be an IPv4 address.</summary>
    private static int ParseGroups(ReadOnlySpan<byte> text, Span<byte> address)
    {
        var filled = 0;
        foreach (var range in text.Split((byte)':'))
        {
            var group = text[range];
            if (
                group.Length <= 4
                && ushort.TryParse(group, NumberStyles.AllowHexSpecifier, null, out var word)
                && BinaryPrimitives.TryWriteUInt16BigEndian(address[filled..], word)
            )
            {
                filled += sizeof(ushort);
            }
            else if (
                range.End.Value == text.Length
                && filled + InetCell.V4Bytes <= address.Length
                && TryParseV4(group, address[filled..])
            )
            {
                filled += InetCell.V4Bytes;
            }
            else
            {
                return text.IsEmpty ? 0 : -1;
            }
        }

        return filled;
    }
}
