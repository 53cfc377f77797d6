using System.Buffers.Binary;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>smallint, integer or bigint.</summary>
internal sealed class IntegerCell(ColumnType type, int bytes) : CellWriter(type)
{
    private readonly long _max = long.MaxValue >> (64 - (8 * bytes));
    private readonly string _outOfRange = $"it is outside the range of {type}";

    public override LinearForm Linear => new(bytes, 1, 0, ~_max, _max);

    public override string? WriteInteger(ByteBuffer row, long value)
    {
        if (value > _max || value < ~_max)
        {
            return _outOfRange;
        }

        var cell = row.AppendCell(bytes);
        switch (bytes)
        {
            case sizeof(short):
                BinaryPrimitives.WriteInt16BigEndian(cell, (short)value);
                break;
            case sizeof(int):
                BinaryPrimitives.WriteInt32BigEndian(cell, (int)value);
                break;
            default:
                BinaryPrimitives.WriteInt64BigEndian(cell, value);
                break;
        }

        return null;
    }

    public override string? WriteWideInteger(ByteBuffer row, Int128 value) =>
        value == (long)value ? WriteInteger(row, (long)value) : _outOfRange;
}

/// <summary>Anything but zero is true.</summary>
internal sealed class BooleanCell() : CellWriter(ColumnType.Boolean)
{
    public override LinearForm Linear => new(1, 1, 0, 0, 1);

    public static string? Write(ByteBuffer row, bool value)
    {
        row.AppendCell(1)[0] = value ? (byte)1 : (byte)0;
        return null;
    }

    public override string? WriteInteger(ByteBuffer row, long value) => Write(row, value != 0);

    public override string? WriteWideInteger(ByteBuffer row, Int128 value) => Write(row, value != 0);

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
        Write(row, value.ContainsAnyExcept((byte)0));
}

internal sealed class FloatCell(bool isSingle) : CellWriter(isSingle ? ColumnType.Real : ColumnType.Double)
{
    public override bool IsPlainFloat => true;

    public override string? WriteFloat(ByteBuffer row, double value)
    {
        if (isSingle)
        {
            BinaryPrimitives.WriteSingleBigEndian(row.AppendCell(sizeof(float)), (float)value);
        }
        else
        {
            BinaryPrimitives.WriteDoubleBigEndian(row.AppendCell(sizeof(double)), value);
        }

        return null;
    }
}

internal sealed class BytesCell() : CellWriter(ColumnType.Bytea)
{
    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        value.CopyTo(row.AppendCell(value.Length));
        return null;
    }
}
