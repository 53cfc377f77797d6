using System.Numerics;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>The low bits of an integer, read again as signed or as unsigned.</summary>
internal sealed class IntegerCastCell(int bits, bool isSigned, CellWriter next) : CellWriter(next.Type)
{
    public override LinearForm? Linear => next.Linear?.Within(0, (Int128.One << (bits - 1)) - 1);

    public static Int128 Cast(Int128 value, int bits, bool isSigned) =>
        isSigned ? value << (128 - bits) >> (128 - bits) : value << (128 - bits) >>> (128 - bits);

    public override string? WriteWideInteger(ByteBuffer row, Int128 value) =>
        next.WriteAnyInteger(row, Cast(value, bits, isSigned));
}

/// <summary>Bytes of any width as one integer.</summary>
internal sealed class BytesIntegerCell(bool isSigned, Endian order, CellWriter next) : CellWriter(next.Type)
{
    // A byte holds under two and a half digits.
    private const int MaxBytes = NumericCell.MaxDigits * 2 / 5;

    /// <summary>The bits of up to 16 bytes.</summary>
    public static Int128 Read(ReadOnlySpan<byte> bytes, Endian order)
    {
        Int128 value = 0;
        for (var index = 0; index < bytes.Length; index++)
        {
            value = (value << 8) | bytes[order == Endian.Big ? index : bytes.Length - 1 - index];
        }

        return value;
    }

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        if (value.IsEmpty)
        {
            return next.WriteInteger(row, 0);
        }

        if (
            value.Length <= 16
            && IntegerCastCell.Cast(Read(value, order), 8 * value.Length, isSigned) is var number
            && (isSigned || number >= 0)
        )
        {
            return next.WriteAnyInteger(row, number);
        }

        return value.Length <= MaxBytes && next is NumericCell numeric
            ? numeric.Write(row, new BigInteger(value, !isSigned, order == Endian.Big), 0)
            : "it has too many bytes to be a number";
    }
}
