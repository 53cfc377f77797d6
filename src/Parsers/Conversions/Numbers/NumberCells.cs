using Ingest.Parsers.Conversions.Cells;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>Chooses the writers of numbers.</summary>
internal static class NumberCells
{
    private static readonly Int128 TwentyDigits = (Int128)NumericCell.PowersOfTen[19] * 10;

    /// <summary>The smallest type that holds the whole range, or numeric if it is scaled.</summary>
    public static CellWriter Integer(Int128 min, Int128 max, bool isComputed, Conversion keys)
    {
        bool Fits(long limit) => min >= ~limit && max <= limit;
        return Scaling.Of(keys) is { } scaling ? new NumericCell(ColumnType.Numeric, scaling)
            : Fits(short.MaxValue) && !isComputed ? new IntegerCell(ColumnType.SmallInt, sizeof(short))
            : Fits(int.MaxValue) && !isComputed ? new IntegerCell(ColumnType.Integer, sizeof(int))
            : Fits(long.MaxValue) ? new IntegerCell(ColumnType.BigInt, sizeof(long))
            : new NumericCell(
                min > -TwentyDigits && max < TwentyDigits ? ColumnType.Numeric20 : ColumnType.Numeric,
                Scaling.None
            );
    }

    public static CellWriter Float(bool isSingle, Conversion keys) =>
        Scaling.Of(keys) is { } scaling ? new ScaledFloatCell(scaling) : new FloatCell(isSingle);

    public static CellWriter Cast(RawType raw, Conversion keys, bool isSigned)
    {
        var bits = raw.Kind == TypeKind.Boolean ? 1 : raw.Bits;
        var next =
            bits is not (> 0 and < 127) ? Integer(Int128.MinValue, Int128.MaxValue, raw.IsComputed, keys)
            : isSigned
                ? Integer(-Int128.One << (bits.Value - 1), (Int128.One << (bits.Value - 1)) - 1, raw.IsComputed, keys)
            : Integer(0, (Int128.One << bits.Value) - 1, raw.IsComputed, keys);
        return raw.Kind == TypeKind.Bytes ? new BytesIntegerCell(isSigned, keys.Endian, next)
            : bits is { } width ? new IntegerCastCell(width, isSigned, next)
            : throw new UsageException(
                $"-as: {keys.As} needs a field with a width, such as b12; "
                    + "in an expression, extend a sign with (x ^ 0x800) - 0x800."
            );
    }

    public static CellWriter Packed(RawType raw, Conversion keys) =>
        ReadSign(keys) is var sign and (SignPlace.Trailing or SignPlace.None)
            ? Bcd(raw, keys, hasSign: sign == SignPlace.Trailing)
            : throw new UsageException(
                "a packed decimal has its sign last or not at all; use '-sign: trailing' or '-sign: none'."
            );

    public static CellWriter Bcd(RawType raw, Conversion keys, bool hasSign) =>
        new PackedDecimalCell(hasSign, Math.Min((raw.Bits + 7) / 8 ?? 16, 16), Numeric(keys));

    public static CellWriter Zoned(RawType raw, Conversion keys)
    {
        var cell = new ZonedDecimalCell(ReadSign(keys), isScaled: keys.Scale is not null, Numeric(keys));
        return raw.Encoding is { UnitBytes: > 1 } wide ? new DecodedTextCell(wide, cell) : cell;
    }

    public static CellWriter Digits(Conversion keys) => new DigitsCell(Numeric(keys));

    public static CellWriter ForeignFloat(RawType raw, Conversion keys)
    {
        var (form, bytes) = (keys.As, raw.Bits, raw.Kind) switch
        {
            ("float16", 16 or null, _) => (FloatForm.Half, 2),
            ("real48", 48 or null, _) => (FloatForm.Real48, 6),
            ("ibm-float", 32, _) => (FloatForm.IbmSingle, 4),
            ("ibm-float", 64, _) => (FloatForm.IbmDouble, 8),
            ("float80", 80 or 96 or 128 or null, TypeKind.Bytes) => (FloatForm.Extended, raw.Bits / 8 ?? 10),
            _ => throw new UsageException(
                $"-as: {keys.As} needs "
                    + keys.As switch
                    {
                        "float16" => "'type: u2' or 'size: 2'.",
                        "real48" => "'size: 6'.",
                        "ibm-float" => "'type: u4', 'type: u8', 'size: 4' or 'size: 8'.",
                        _ => "'size: 10', or 12 or 16 with its padding.",
                    }
            ),
        };
        return new ForeignFloatCell(form, bytes, CellWriters.ByteOrder(keys), Float(form == FloatForm.Half, keys));
    }

    private static NumericCell Numeric(Conversion keys) => new(ColumnType.Numeric, Scaling.Of(keys) ?? Scaling.None);

    private static SignPlace ReadSign(Conversion keys) =>
        Spelling.Squeeze(keys.Sign ?? "trailing") switch
        {
            "trailing" => SignPlace.Trailing,
            "leading" => SignPlace.Leading,
            "trailingseparate" or "separatetrailing" or "separate" => SignPlace.TrailingSeparate,
            "leadingseparate" or "separateleading" => SignPlace.LeadingSeparate,
            "none" or "unsigned" => SignPlace.None,
            _ => throw new UsageException(
                $"unknown -sign '{keys.Sign}'; use trailing, leading, trailing-separate, leading-separate or none."
            ),
        };
}
