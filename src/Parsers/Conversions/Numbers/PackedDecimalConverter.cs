using System.Buffers.Binary;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>Two digits to a byte: COBOL's COMP-3, whose last half byte is the sign, or plain BCD.</summary>
internal sealed class PackedDecimalConverter(RawType type, bool hasSign, DecimalConverter next)
    : ValueConverter(next.Type)
{
    private const int MaxIntegerBytes = 16;
    private const string NotBcd = "it is not BCD, as one of its half bytes is above 9";
    private const string NotPacked =
        "it is not a packed decimal, which has the digits 0 to 9 and then a sign; "
        + "'-null: blank' lets the field be blank";

    private readonly int _integerBytes = Math.Min((type.Bits + 7) / 8 ?? MaxIntegerBytes, MaxIntegerBytes);
    private readonly string _malformed = hasSign ? NotPacked : NotBcd;

    /// <summary><c>-as: packed-decimal</c>.</summary>
    public static ValueConverter Create(RawType raw, Conversion keys)
    {
        var sign = SignPlaces.Of(keys);
        if (sign is not (SignPlace.Trailing or SignPlace.None))
        {
            throw new UsageException(
                "a packed decimal has its sign last or not at all; use '-sign: trailing' or '-sign: none'."
            );
        }

        return new PackedDecimalConverter(raw, hasSign: sign == SignPlace.Trailing, DecimalConverter.Create(keys));
    }

    /// <summary><c>-as: bcd</c>: text, which keeps leading zeros, unless a scale makes it a number.</summary>
    public static ValueConverter Bcd(RawType raw, Conversion keys) =>
        Scaling.IsGiven(keys)
            ? new PackedDecimalConverter(raw, hasSign: false, DecimalConverter.Create(keys))
            : new NibbleTextConverter(raw, isDecimal: true);

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output)
    {
        Span<byte> bytes = stackalloc byte[MaxIntegerBytes];
        BinaryPrimitives.WriteInt128BigEndian(bytes, raw);
        return ConvertBytes(bytes[^_integerBytes..], output);
    }

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        if (raw.IsEmpty || (hasSign && (raw[^1] & 15) <= 9))
        {
            return _malformed;
        }

        var digitCount = (2 * raw.Length) - (hasSign ? 1 : 0);
        var digits = default(DigitAccumulator);
        for (var index = 0; index < digitCount; index++)
        {
            var digit = index % 2 == 0 ? raw[index / 2] >> 4 : raw[index / 2] & 15;
            if (digit > 9)
            {
                return _malformed;
            }

            digits.Add(digit);
        }

        return digits.Convert(next, isNegative: (raw[^1] & 15) is 0xb or 0xd, places: 0, output);
    }
}
