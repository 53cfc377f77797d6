using System.Numerics;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>Bytes of any width as one integer.</summary>
internal sealed class BytesIntegerConverter(bool isSigned, Endian order, ValueConverter next)
    : ValueConverter(next.Type)
{
    // A byte holds under two and a half digits.
    private const int MaxBytes = DecimalConverter.MaxDigits * 2 / 5;

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        if (raw.IsEmpty)
        {
            return next.ConvertInteger(0, output);
        }

        if (raw.Length <= 16)
        {
            var bits = (Int128)WideIntegers.ReadUnsigned(raw, order);
            var number = IntegerCastConverter.Cast(bits, 8 * raw.Length, isSigned);
            if (isSigned || number >= 0)
            {
                return next.ConvertAnyInteger(number, output);
            }
        }

        if (raw.Length > MaxBytes || next is not DecimalConverter exact)
        {
            return "it has too many bytes to be a number";
        }

        var whole = new BigInteger(raw, isUnsigned: !isSigned, isBigEndian: order == Endian.Big);
        return exact.ConvertDigits(whole, places: 0, output);
    }
}
