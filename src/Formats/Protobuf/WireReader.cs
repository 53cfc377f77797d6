using System.Buffers.Binary;

namespace Ingest.Formats.Protobuf;

internal enum WireType
{
    VarInt = 0,
    Fixed64 = 1,
    Sized = 2,
    StartGroup = 3,
    EndGroup = 4,
    Fixed32 = 5,
}

/// <summary>Reads protobuf's wire format from a range of the input. A read that gives false has met damage.</summary>
internal ref struct WireReader(ReadOnlySpan<byte> input, int start, int end)
{
    private readonly ReadOnlySpan<byte> _bytes = input[..end];
    private int _position = start;

    public readonly bool IsAtEnd => _position == _bytes.Length;

    public bool TryReadTag(out int number, out WireType type)
    {
        var isRead = TryReadVarInt(out var tag);
        number = (int)(tag >> 3);
        type = (WireType)(tag & 7);
        return isRead && tag <= uint.MaxValue && number > 0;
    }

    public bool TryReadNumber(WireType type, out ulong value)
    {
        if (type == WireType.VarInt)
        {
            return TryReadVarInt(out value);
        }

        value = 0;
        var size = type == WireType.Fixed32 ? sizeof(uint) : sizeof(ulong);
        if (_bytes.Length - _position < size)
        {
            return false;
        }

        value =
            type == WireType.Fixed32
                ? BinaryPrimitives.ReadUInt32LittleEndian(_bytes[_position..])
                : BinaryPrimitives.ReadUInt64LittleEndian(_bytes[_position..]);
        _position += size;
        return true;
    }

    /// <summary>
    /// Passes the value after a tag, and gives the range of its content: without its length, or the tag that ends its
    /// group.
    /// </summary>
    public bool TryPassValue(int number, WireType type, int depthLeft, out int contentStart, out int contentEnd)
    {
        contentStart = _position;
        contentEnd = _position;
        switch (type)
        {
            case WireType.VarInt or WireType.Fixed32 or WireType.Fixed64:
                var isRead = TryReadNumber(type, out _);
                contentEnd = _position;
                return isRead;
            case WireType.Sized:
                if (!TryReadVarInt(out var length) || length > (ulong)(_bytes.Length - _position))
                {
                    return false;
                }

                contentStart = _position;
                _position += (int)length;
                contentEnd = _position;
                return true;
            case WireType.StartGroup when depthLeft > 0:
                return TryPassGroup(number, depthLeft, out contentEnd);
            default:
                return false;
        }
    }

    private bool TryPassGroup(int number, int depthLeft, out int contentEnd)
    {
        while (true)
        {
            contentEnd = _position;
            if (!TryReadTag(out var innerNumber, out var innerType))
            {
                return false;
            }

            if (innerType == WireType.EndGroup)
            {
                return innerNumber == number;
            }

            if (!TryPassValue(innerNumber, innerType, depthLeft - 1, out _, out _))
            {
                return false;
            }
        }
    }

    private bool TryReadVarInt(out ulong value)
    {
        value = 0;
        for (var shift = 0; shift < 64 && _position < _bytes.Length; shift += 7)
        {
            var next = _bytes[_position++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return true;
            }
        }

        return false;
    }
}
