using System.Buffers.Binary;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>Microsoft's order has the first three groups little-endian.</summary>
internal sealed class UuidCell(bool isMicrosoftOrder) : CellWriter(ColumnType.Uuid)
{
    public const int Bytes = 16;

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        if (value.Length != Bytes)
        {
            return "it is not the 16 bytes of a UUID";
        }

        new Guid(value, bigEndian: !isMicrosoftOrder).TryWriteBytes(row.AppendCell(Bytes), bigEndian: true, out _);
        return null;
    }
}

internal sealed class MacAddressCell() : CellWriter(ColumnType.MacAddress)
{
    public const int Bytes = 6;

    private const string WrongSize = "it is not the 48 bits of a MAC address";

    public override string? WriteWideInteger(ByteBuffer row, Int128 value)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, (long)value);
        return value >> (8 * Bytes) == 0 ? WriteBytes(row, bytes[^Bytes..]) : WrongSize;
    }

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        if (value.Length != Bytes)
        {
            return WrongSize;
        }

        value.CopyTo(row.AppendCell(Bytes));
        return null;
    }
}

/// <summary>A UUID or a MAC address as text: hex digits, with any of the usual punctuation.</summary>
internal sealed class HexIdentifierCell(ColumnType type, int bytes) : CellWriter(type)
{
    private readonly string _malformed = $"it is not a {type} of {2 * bytes} hex digits";

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        var room = row.AppendCell(bytes);
        value = value is [(byte)'{', .. var inner, (byte)'}'] ? inner : value;
        foreach (var group in value.Split((byte)'.'))
        {
            if (!HexProcess.TryDecode(value[group], room, out var written))
            {
                return _malformed;
            }

            room = room[written..];
        }

        return room.IsEmpty ? null : _malformed;
    }
}
