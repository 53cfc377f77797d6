using System.Buffers.Binary;
using System.Numerics;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Cells;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>An exact number, scaled. Only a result of more than 38 digits allocates.</summary>
internal sealed class NumericCell : CellWriter
{
    /// <summary>Far above any stored number, and low enough that quadratic arithmetic on it stays quick.</summary>
    public const int MaxDigits = 4000;

    public const string TooLong = "it is a number of more than 4000 digits";

    private const int HeaderBytes = CellOutput.LengthBytes + 8;
    private const int GroupDigits = 4;
    private const int GroupBase = 10_000;
    private const short NegativeSign = 0x4000;

    private readonly Scaling _scaling;
    private readonly Int128 _multiplier;
    private readonly Int128 _addend;
    private readonly long _multiplierBits;
    private readonly long _addendBits;

    public NumericCell(ColumnType type, Scaling scaling)
        : base(type)
    {
        _scaling = scaling;
        _multiplier = Int128.CreateTruncating(scaling.Multiplier);
        _addend = Int128.CreateTruncating(scaling.Addend);
        _multiplierBits = (BigInteger.Abs(scaling.Multiplier) - 1).GetBitLength();
        _addendBits = BigInteger.Abs(scaling.Addend).GetBitLength();
    }

    public static readonly ulong[] PowersOfTen =
    [
        1,
        10,
        100,
        1000,
        10_000,
        100_000,
        1_000_000,
        10_000_000,
        100_000_000,
        1_000_000_000,
        10_000_000_000,
        100_000_000_000,
        1_000_000_000_000,
        10_000_000_000_000,
        100_000_000_000_000,
        1_000_000_000_000_000,
        10_000_000_000_000_000,
        100_000_000_000_000_000,
        1_000_000_000_000_000_000,
        10_000_000_000_000_000_000,
    ];

    public override string? WriteInteger(ByteBuffer row, long value)
    {
        if (BitOperations.LeadingZeroCount((ulong)(value ^ (value >> 63))) - _multiplierBits < 3 || _addendBits > 61)
        {
            return Write(row, (Int128)value, 0);
        }

        var units = (value * (long)_multiplier) + (long)_addend;
        return Encode(row, (ulong)Math.Abs(units), units < 0, _scaling.Places);
    }

    public override string? WriteWideInteger(ByteBuffer row, Int128 value) => Write(row, value, 0);

    /// <summary>Writes a raw value whose last <paramref name="places"/> digits come after the point.</summary>
    public string? Write(ByteBuffer row, Int128 raw, int places)
    {
        var spareBits = (long)Int128.LeadingZeroCount(raw ^ (raw >> 127)) - _multiplierBits;
        if (
            _addendBits == 0
                ? spareBits < (_multiplierBits == 0 ? 1 : 2)
                : spareBits < 3 || _addendBits > 61 || places >= PowersOfTen.Length
        )
        {
            return Write(row, (BigInteger)raw, places);
        }

        var units = (raw * _multiplier) + (_addendBits == 0 ? 0 : _addend * PowersOfTen[places]);
        var magnitude = (UInt128)(units < 0 ? -units : units);
        return magnitude <= ulong.MaxValue
            ? Encode(row, (ulong)magnitude, units < 0, _scaling.Places + places)
            : Encode(row, magnitude, units < 0, _scaling.Places + places);
    }

    public string? Write(ByteBuffer row, BigInteger raw, int places)
    {
        var units = (raw * _scaling.Multiplier) + (_scaling.Addend * BigInteger.Pow(10, places));
        return Encode(row, BigInteger.Abs(units), units.Sign < 0, _scaling.Places + places);
    }

    /// <summary>
    /// PostgreSQL's form: groups of four digits, aligned on the point, after their count, first weight, sign and
    /// places.
    /// </summary>
    private static string? Encode<T>(ByteBuffer row, T magnitude, bool isNegative, int places)
        where T : IBinaryInteger<T>
    {
        // A group holds over 13 bits. They come lowest first, so they are laid out from the end of the room.
        var roomBytes = HeaderBytes + (2 * ((magnitude.GetByteCount() * 8 / 13) + 2));
        var room = row.GetSpan(roomBytes)[..roomBytes];
        var at = roomBytes;
        if (places % GroupDigits is not 0 and var lastDigits && !T.IsZero(magnitude))
        {
            (magnitude, var last) = T.DivRem(magnitude, T.CreateTruncating(PowersOfTen[lastDigits]));
            BinaryPrimitives.WriteInt16BigEndian(
                room[(at -= 2)..],
                (short)(ulong.CreateTruncating(last) * PowersOfTen[GroupDigits - lastDigits])
            );
        }

        while (!T.IsZero(magnitude))
        {
            (magnitude, var group) = T.DivRem(magnitude, T.CreateTruncating(GroupBase));
            BinaryPrimitives.WriteInt16BigEndian(room[(at -= 2)..], short.CreateTruncating(group));
        }

        var groups = (roomBytes - at) / 2;
        room[at..].CopyTo(room[HeaderBytes..]);
        var cell = row.AppendCell(8 + (2 * groups));
        BinaryPrimitives.WriteInt16BigEndian(cell, (short)groups);
        BinaryPrimitives.WriteInt16BigEndian(
            cell[2..],
            (short)(groups == 0 ? 0 : groups - 1 - ((places + GroupDigits - 1) / GroupDigits))
        );
        BinaryPrimitives.WriteInt16BigEndian(cell[4..], isNegative ? NegativeSign : default);
        BinaryPrimitives.WriteInt16BigEndian(cell[6..], (short)places);
        return null;
    }
}
